cmake_minimum_required(VERSION 3.21...3.25)
project(bsi_python LANGUAGES CXX)

# Without CRoaring this stops, and names the package to install.
set(root "${CMAKE_CURRENT_SOURCE_DIR}/..")
add_subdirectory("${root}" bsi)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# The library is tuned at -O2, which also builds sooner.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

add_subdirectory("${root}/apps/csv" csv)
set_target_properties(bsi_csv PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)

set(vector_sources
  native/aggregates.cpp
  native/arithmetic.cpp
  native/column.cpp
  native/files.cpp
  native/index.cpp
  native/keys.cpp
  native/module.cpp
  native/reading.cpp)
set(experiment_sources
  native/experiment.cpp
  native/scorecard.cpp
  native/store.cpp
  native/store_writing.cpp
  native/study.cpp)
nanobind_add_module(_core NOMINSIZE ${vector_sources} ${experiment_sources})
target_include_directories(_core PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(_core PRIVATE bsi::bsi bsi_csv)

# Each translation unit compiles the library again, so the sources share two. Their names must not clash.
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(${vector_sources} PROPERTIES UNITY_GROUP vectors)
set_source_files_properties(${experiment_sources} PROPERTIES UNITY_GROUP experiments)

install(TARGETS _core LIBRARY DESTINATION bsi)
