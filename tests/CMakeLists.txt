# These test the docs, the packaging and the compiler's messages, which a sanitizer has nothing to say about.
if(NOT BSI_SANITIZERS)
  include(documentation.cmake)
  add_subdirectory(compile_fail)
  add_subdirectory(consumers)
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND NOT BSI_SANITIZERS)
  add_executable(mask_spill toolchain/mask_spill.cpp)
  bsi_developer_target(mask_spill)
  target_compile_options(mask_spill PRIVATE -O1 -fsanitize=undefined)
  target_link_options(mask_spill PRIVATE -fsanitize=undefined)
  add_test(NAME compiler.mask_spill COMMAND mask_spill)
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
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}/tests")
  target_compile_definitions(${target} PRIVATE BSI_COMMITTED_FILES="${PROJECT_SOURCE_DIR}/tests/data")
endfunction()

# Needs ClickHouse, so it is built and run only by `./dev interop`. It tests bytes and answers, not the optimiser.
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

# Runs `target` as `name`.<isa> for each of the remaining arguments, or reports a skip if the processor lacks it.
# Each run has a working directory of its own, because the runs overlap.
function(bsi_run_suite name target)
  target_link_libraries(${target} PRIVATE GTest::gtest_main $<TARGET_NAME_IF_EXISTS:GTest::gmock>)
  foreach(isa IN LISTS ARGN)
    set(scratch "${CMAKE_CURRENT_BINARY_DIR}/scratch/${name}.${isa}")
    file(MAKE_DIRECTORY "${scratch}")
    add_test(NAME ${name}.${isa} COMMAND ${target} --gtest_brief=1 WORKING_DIRECTORY "${scratch}")
    set_tests_properties(${name}.${isa} PROPERTIES ENVIRONMENT BSI_ISA=${isa} SKIP_RETURN_CODE 77 COST 100)
  endforeach()
endfunction()

# Programs of their own: one replaces operator new, and the other is all that ThreadSanitizer has to build.
bsi_add_test_program(bsi_allocation_tests allocation_test.cpp support/require_isa.cpp)
bsi_add_test_program(bsi_threads_tests threads_test.cpp support/require_isa.cpp)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *_test.cpp)
set(table_sources ${sources})
list(FILTER table_sources INCLUDE REGEX "^(study|table)/")
list(FILTER sources EXCLUDE REGEX "^(allocation_|threads_|interop/|study/|table/)")
bsi_add_test_program(bsi_tests ${sources} support/require_isa.cpp)
target_link_libraries(bsi_tests PRIVATE SQLite::SQLite3)

# These test rules on small tables, so optimizing them would cost far more time than it saves.
add_library(bsi_table_tests OBJECT ${table_sources})
bsi_developer_target(bsi_table_tests)
target_include_directories(bsi_table_tests PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_definitions(bsi_table_tests PRIVATE
  BSI_COMMITTED_FILES="${PROJECT_SOURCE_DIR}/tests/data"
  BSI_CONFORMANCE_CASES="${CMAKE_CURRENT_SOURCE_DIR}/conformance")
target_compile_options(bsi_table_tests PRIVATE -O0)
target_link_libraries(bsi_table_tests PRIVATE GTest::gtest)
set_target_properties(bsi_table_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(bsi_tests PRIVATE bsi_table_tests)

# Each translation unit compiles the library again, so the sources share two. Their names must not clash.
set(opt_in_sources ${sources})
list(FILTER opt_in_sources INCLUDE REGEX "/")
set_target_properties(bsi_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP core)
set_source_files_properties(${opt_in_sources} PROPERTIES UNITY_GROUP opt_in)

bsi_run_suite(unit bsi_tests portable avx2-no-pdep avx2 avx512)
# The simulations test the statistics, which are the same for every instruction set, so one run has them.
set(simulations Simulation.*:Experiment.EveryMethod*:Experiment.EachArmsOwnInterval*)
if(BSI_SANITIZERS)
  set_property(TEST unit.portable APPEND PROPERTY ENVIRONMENT GTEST_FILTER=-${simulations})
  # These others are long under a sanitizer, and use no kernel that the rest leave out. The portable run has them.
  set_property(TEST unit.avx2 unit.avx512 APPEND PROPERTY ENVIRONMENT
    GTEST_FILTER=-${simulations}:Builder.MoreRows*:Io.EveryTruncation*:Io.AKill*)
  # It differs from avx2 only in how it moves the bits of packed chunks.
  set_property(TEST unit.avx2-no-pdep APPEND PROPERTY ENVIRONMENT GTEST_FILTER=*Kernels*:Packed.*:Isa.*)
else()
  set_property(TEST unit.avx2-no-pdep unit.avx2 unit.avx512 APPEND PROPERTY ENVIRONMENT GTEST_FILTER=-${simulations})
endif()
bsi_run_suite(threads bsi_threads_tests portable avx2 avx512)
bsi_run_suite(allocation bsi_allocation_tests portable avx2-no-pdep avx2 avx512)

if(CMAKE_SYSTEM_NAME STREQUAL Linux AND NOT BSI_SANITIZERS)
  add_subdirectory(toolchain)
endif()
