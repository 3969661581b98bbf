# Part of the C library on Linux, so there is nothing to install.
find_package(Iconv REQUIRED)

# What the examples share. It includes no bsi header, so it compiles quickly and only once.
add_library(bsi_example_support STATIC
  cli/command_line.cpp
  cli/keyed_table.cpp
  csv/data_row.cpp
  csv/encoding_guess.cpp
  csv/layout.cpp
  csv/record.cpp
  csv/table_reader.cpp
  csv/text_source.cpp)
bsi_developer_target(bsi_example_support)
target_include_directories(bsi_example_support PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(bsi_example_support PRIVATE Iconv::Iconv)

# Optional, so that installing the library does not need it. Without it, every legacy encoding is guessed to be
# Windows-1252.
find_path(BSI_UCHARDET_INCLUDE_DIR uchardet/uchardet.h)
find_library(BSI_UCHARDET_LIBRARY uchardet)
if(BSI_UCHARDET_INCLUDE_DIR AND BSI_UCHARDET_LIBRARY)
  if(NOT BSI_UCHARDET_INCLUDE_DIR IN_LIST CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES)
    target_include_directories(bsi_example_support SYSTEM PRIVATE "${BSI_UCHARDET_INCLUDE_DIR}")
  endif()
  target_link_libraries(bsi_example_support PRIVATE "${BSI_UCHARDET_LIBRARY}")
  target_compile_definitions(bsi_example_support PUBLIC BSI_HAS_UCHARDET)
endif()

add_executable(summarize cli/summarize/main.cpp)
bsi_developer_target(summarize)
target_link_libraries(summarize PRIVATE bsi_example_support)

# Only main.cpp and study.cpp include the vectors; the others need at most the plain structs of a scorecard.
add_executable(scorecard cli/scorecard/main.cpp cli/scorecard/options.cpp cli/scorecard/plan.cpp)
bsi_developer_target(scorecard)
target_link_libraries(scorecard PRIVATE bsi_example_support)

if(BSI_SANITIZERS)
  # The tests give them small files, so optimizing would cost more time than it saves.
  target_compile_options(summarize PRIVATE -O0)
  target_compile_options(scorecard PRIVATE -O0)
endif()

if(TARGET GTest::gmock)
  add_executable(bsi_example_tests
    tests/cells_test.cpp
    tests/dates_test.cpp
    tests/files_test.cpp
    tests/methods_test.cpp
    tests/numbers_test.cpp
    tests/scorecard_test.cpp
    tests/selection_test.cpp
    tests/summarize_test.cpp
    tests/table_test.cpp)
  bsi_developer_target(bsi_example_tests)
  target_link_libraries(bsi_example_tests PRIVATE bsi_example_support GTest::gmock GTest::gtest_main)
  target_compile_definitions(bsi_example_tests PRIVATE
    BSI_SCORECARD_PATH="$<TARGET_FILE:scorecard>"
    BSI_SUMMARIZE_PATH="$<TARGET_FILE:summarize>")
  # The code under test is in the library and the program; optimizing the assertions only costs build time.
  target_compile_options(bsi_example_tests PRIVATE -O0)
  add_dependencies(bsi_example_tests scorecard summarize)
  include(GoogleTest)
  gtest_discover_tests(bsi_example_tests TEST_PREFIX examples. DISCOVERY_MODE PRE_TEST)
endif()
