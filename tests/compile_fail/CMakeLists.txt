# Each .cpp file here must fail to compile, with the message that its first line gives as `// error: <regex>`.

set(flags -std=c++20 -fsyntax-only "-I${PROJECT_SOURCE_DIR}/include" ${BSI_ROARING_INCLUDE_FLAGS})

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_test(NAME compile_fail.${name} COMMAND "${CMAKE_COMMAND}"
    "-DCOMPILER=${CMAKE_CXX_COMPILER}" "-DFLAGS=${flags}" "-DSOURCE=${source}"
    -P "${CMAKE_CURRENT_SOURCE_DIR}/check.cmake")
endforeach()
