cmake_minimum_required(VERSION 3.21...3.25)
project(bsi VERSION 0.1.0 DESCRIPTION "Exact bit-sliced vectors on Roaring bitmaps" LANGUAGES CXX)

option(BSI_INSTALL "Install bsi's headers and CMake package" ${PROJECT_IS_TOP_LEVEL})

include(cmake/bsi-roaring.cmake)
bsi_find_roaring(bsi_roaring bsi_roaring_advice)
if(NOT bsi_roaring)
  message(FATAL_ERROR "${bsi_roaring_advice}")
endif()
find_package(Threads REQUIRED)

add_library(bsi INTERFACE)
add_library(bsi::bsi ALIAS bsi)
target_compile_features(bsi INTERFACE cxx_std_20)
target_link_libraries(bsi INTERFACE Threads::Threads)
bsi_link_roaring(bsi ${bsi_roaring})

# A parent project's warnings stop at our headers, as they do with an installed copy.
if(PROJECT_IS_TOP_LEVEL)
  target_include_directories(bsi INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
else()
  target_include_directories(bsi SYSTEM INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
endif()

if(BSI_INSTALL)
  include(cmake/install.cmake)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/developer.cmake)
  enable_testing()
  # Both are optional, so that installing the library or running an example needs neither.
  find_package(GTest CONFIG QUIET)
  find_package(benchmark CONFIG QUIET)
  add_subdirectory(tests)
  add_subdirectory(apps)
  add_subdirectory(examples)
  add_subdirectory(bench EXCLUDE_FROM_ALL)
  bsi_write_lint_flags()
endif()
