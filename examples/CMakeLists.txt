# The sanitizers have tests of their own for all that these do.
if(BSI_SANITIZERS)
  return()
endif()

# Builds `name`.cpp, and tests that its output matches a regular expression. The rest are its arguments.
function(bsi_add_example name expected)
  add_executable(${name} ${name}.cpp)
  bsi_developer_target(${name})
  # Their inputs are small, so optimizing would cost more time than it saves.
  target_compile_options(${name} PRIVATE -O0)
  add_test(NAME examples.${name} COMMAND ${name} ${ARGN})
  set_tests_properties(examples.${name} PROPERTIES PASS_REGULAR_EXPRESSION "${expected}")
endfunction()

bsi_add_example(join_and_sum "revenue: 690\ncheap items sold: 8\nbest product: 1, with 250\n")
bsi_add_example(daily_files "1600 users spent 28000\nuser 7000000000250 spent 3\n" "${CMAKE_CURRENT_BINARY_DIR}/days")
bsi_add_example(filter_and_group "Germans: 250\n.*elsewhere: 2\nDE: 2 adults spent 290\nFR: 1 adults spent 80\nunknown: 1 adults spent 5\n")
bsi_add_example(scorecard "old +50000 .*Adjusted by CUPED.*Ship it")
bsi_add_example(arrow_input "any\\(spend\\)\n.*The difference is 11\\.")

# OpenMP comes with g++, and clang needs a package for it.
find_package(OpenMP QUIET COMPONENTS CXX)
if(OpenMP_CXX_FOUND)
  bsi_add_example(thread_pool "sum to 333333833333500000, by [1-9]")
  target_link_libraries(thread_pool PRIVATE OpenMP::OpenMP_CXX)
endif()
