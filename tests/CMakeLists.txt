# These test the docs, the packaging and the compiler's messages, which a sanitizer has nothing to say about.
if(NOT BSI_SANITIZERS)
  include(documentation.cmake)
  add_subdirectory(compile_fail)
  add_subdirectory(consumers)
endif()

# SQLite is the oracle for the indexes' three-valued logic.
find_package(SQLite3 QUIET)
if(NOT GTest_FOUND OR NOT SQLite3_FOUND)
  message(STATUS "The unit tests are not built: they need GoogleTest (libgtest-dev) and SQLite (libsqlite3-dev)")
  # A run without the unit tests must not look like a pass.
  add_test(NAME unit.needs_googletest COMMAND "${CMAKE_COMMAND}" -E false)
  return()
endif()

function(bsi_add_test_program target)
  add_executable(${target} ${ARGN})
  bsi_developer_target(${target})
  target_include_directories(${target} PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
  target_compile_definitions(${target} PRIVATE BSI_COMMITTED_FILES="${CMAKE_CURRENT_SOURCE_DIR}/data")
endfunction()

# Needs Node, so it is built and run only by `./dev interop`. It tests bytes and answers, not the optimiser.
file(GLOB sources CONFIGURE_DEPENDS interop/*.cpp)
bsi_add_test_program(bsi_interop EXCLUDE_FROM_ALL ${sources})
target_link_libraries(bsi_interop PRIVATE GTest::gtest_main)
target_compile_options(bsi_interop PRIVATE -O0)

# Built by `./dev fuzz`.
if(BSI_SANITIZERS MATCHES address)
  foreach(name native clickhouse)
    bsi_add_test_program(fuzz_${name} EXCLUDE_FROM_ALL fuzz/fuzzer.cpp)
    target_compile_definitions(fuzz_${name} PRIVATE BSI_FUZZ_TARGET=${name})
    target_compile_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  endforeach()
endif()

# Builds the remaining arguments into `target`, and runs it as `name`.<isa> once for each instruction set.
# Each run has a working directory of its own, because the runs overlap.
function(bsi_add_suite name target)
  bsi_add_test_program(${target} ${ARGN})
  target_link_libraries(${target} PRIVATE GTest::gtest_main $<TARGET_NAME_IF_EXISTS:GTest::gmock>)
  foreach(isa portable avx2 avx512)
    set(scratch "${CMAKE_CURRENT_BINARY_DIR}/scratch/${name}.${isa}")
    file(MAKE_DIRECTORY "${scratch}")
    add_test(NAME ${name}.${isa} COMMAND ${target} --gtest_brief=1 WORKING_DIRECTORY "${scratch}")
    set_tests_properties(${name}.${isa} PROPERTIES ENVIRONMENT BSI_ISA=${isa})
  endforeach()
endfunction()

file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *_test.cpp)

# Programs of their own: one replaces operator new, and the other is all that ThreadSanitizer has to build.
foreach(name allocation threads)
  if(${name}_test.cpp IN_LIST sources)
    list(REMOVE_ITEM sources ${name}_test.cpp)
    bsi_add_suite(${name} bsi_${name}_tests ${name}_test.cpp)
  endif()
endforeach()

if(sources)
  bsi_add_suite(unit bsi_tests ${sources})
  target_link_libraries(bsi_tests PRIVATE SQLite::SQLite3)
  target_precompile_headers(bsi_tests PRIVATE
    <gtest/gtest.h> <algorithm> <array> <bit> <cmath> <functional> <map> <memory> <numeric> <optional> <random>
    <ranges> <set> <span> <sstream> <string> <vector>)
endif()
