add_subdirectory(csv)
bsi_developer_target(bsi_csv)

add_executable(bsi_program cli/command_line.cpp cli/inspect.cpp cli/main.cpp cli/scorecard.cpp cli/summarize.cpp)
bsi_developer_target(bsi_program)
target_link_libraries(bsi_program PRIVATE bsi_csv)
target_compile_definitions(bsi_program PRIVATE BSI_PROGRAM_VERSION="${PROJECT_VERSION}")
# Each translation unit would compile the library again, so the sources share one. Their names must not clash.
set_target_properties(bsi_program PROPERTIES OUTPUT_NAME bsi UNITY_BUILD ON)

# The headers can be installed with nothing built, so the program is installed only if it is there.
if(BSI_INSTALL)
  install(TARGETS bsi_program RUNTIME DESTINATION "${CMAKE_INSTALL_BINDIR}" OPTIONAL)
endif()

if(BSI_SANITIZERS)
  # The tests give it small files, so optimizing would cost more time than it saves.
  target_compile_options(bsi_program PRIVATE -O0)
endif()

if(TARGET GTest::gmock)
  add_executable(bsi_program_tests
    tests/cells_test.cpp
    tests/dates_test.cpp
    tests/files_test.cpp
    tests/inspect_test.cpp
    tests/methods_test.cpp
    tests/numbers_test.cpp
    tests/record_test.cpp
    tests/scorecard_test.cpp
    tests/selection_test.cpp
    tests/summarize_test.cpp
    tests/table_test.cpp)
  bsi_developer_target(bsi_program_tests)
  target_link_libraries(bsi_program_tests PRIVATE bsi_csv GTest::gmock GTest::gtest_main)
  target_compile_definitions(bsi_program_tests PRIVATE
    BSI_PROGRAM_PATH="$<TARGET_FILE:bsi_program>"
    BSI_SAVED_FILES="${PROJECT_SOURCE_DIR}/tests/data")
  # The code under test is in the library and the program; optimizing the assertions only costs build time.
  target_compile_options(bsi_program_tests PRIVATE -O0)
  add_dependencies(bsi_program_tests bsi_program)
  include(GoogleTest)
  gtest_discover_tests(bsi_program_tests TEST_PREFIX program. DISCOVERY_MODE PRE_TEST)
endif()
