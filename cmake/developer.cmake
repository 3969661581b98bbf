# Settings for the tests, examples and benchmarks. A project that uses bsi never reads this file.

option(BSI_WARNINGS_AS_ERRORS "Fail on a warning in the tests, examples and benchmarks" ON)
set(BSI_SANITIZERS "" CACHE STRING "The value of -fsanitize= for the tests, examples and benchmarks")

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# The library promises its full speed at plain -O2, so that is what is tested and measured.
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

if(BSI_SANITIZERS)
  add_compile_options(-fsanitize=${BSI_SANITIZERS} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${BSI_SANITIZERS})
  if(BSI_SANITIZERS MATCHES address)
    add_compile_definitions(BSI_GUARD_SCRATCH)
  endif()
endif()

set(BSI_WARNINGS
  -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wold-style-cast -Wcast-qual
  -Wnon-virtual-dtor -Woverloaded-virtual -Wimplicit-fallthrough -Wformat=2 -Wundef)

# For the checks that call the compiler themselves. Naming one of its own directories would break #include_next.
get_target_property(BSI_ROARING_INCLUDE_FLAGS ${bsi_roaring} INTERFACE_INCLUDE_DIRECTORIES)
list(REMOVE_ITEM BSI_ROARING_INCLUDE_FLAGS ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES})
list(TRANSFORM BSI_ROARING_INCLUDE_FLAGS PREPEND -isystem)

# Links `target` to the library and holds it to the project's warnings.
function(bsi_developer_target target)
  target_link_libraries(${target} PRIVATE bsi::bsi)
  target_compile_options(${target} PRIVATE ${BSI_WARNINGS} $<$<BOOL:${BSI_WARNINGS_AS_ERRORS}>:-Werror>)
  set_property(GLOBAL APPEND PROPERTY BSI_DEVELOPER_TARGETS ${target})
endfunction()

# Writes lint-flags.txt, one argument a line: a command line under which any file of the project parses.
function(bsi_write_lint_flags)
  get_property(targets GLOBAL PROPERTY BSI_DEVELOPER_TARGETS)
  foreach(target IN LISTS targets)
    list(APPEND directories "$<TARGET_PROPERTY:${target},INCLUDE_DIRECTORIES>")
    list(APPEND definitions "$<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>")
  endforeach()
  set(directories "$<JOIN:$<REMOVE_DUPLICATES:${directories}>,\n-I>")
  set(definitions "$<JOIN:$<REMOVE_DUPLICATES:${definitions}>,\n-D>")
  string(JOIN "\n" flags -std=c++20 ${BSI_WARNINGS} ${BSI_ROARING_INCLUDE_FLAGS} "-I${directories}")
  file(GENERATE OUTPUT "${PROJECT_BINARY_DIR}/lint-flags.txt"
    CONTENT "${flags}\n$<$<BOOL:${definitions}>:-D${definitions}\n>")
endfunction()
