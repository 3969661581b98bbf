# Programs that each need compiler or linker flags of their own.

bsi_add_test_program(bsi_failing_calls failing_calls.cpp)
foreach(call fchmod fchown fcntl fsetxattr fsync open pread rename write)
  target_link_options(bsi_failing_calls PRIVATE LINKER:--wrap=${call})
endforeach()
# Fortified calls have other names.
target_compile_options(bsi_failing_calls PRIVATE -O0 -U_FORTIFY_SOURCE)
bsi_run_suite(failing_calls bsi_failing_calls portable)

bsi_add_test_program(bsi_fast_math fast_math.cpp ../support/require_isa.cpp)
target_compile_options(bsi_fast_math PRIVATE -ffast-math)
target_link_options(bsi_fast_math PRIVATE -ffast-math)
bsi_run_suite(fast_math bsi_fast_math portable avx2 avx512)

add_library(bsi_plugin SHARED plugin.cpp)
bsi_developer_target(bsi_plugin)
bsi_add_test_program(bsi_visibility visibility.cpp)
target_link_libraries(bsi_visibility PRIVATE bsi_plugin)
set_target_properties(bsi_plugin bsi_visibility PROPERTIES CXX_VISIBILITY_PRESET hidden)
add_test(NAME compiler.visibility COMMAND bsi_visibility)
