# Each .cpp file here must fail to compile, with the message that its first line gives as `// error: <regex>`.

# These files are wrong only in the way that they are compiled, which must draw one error and no more.
set(setup_amalgamated_roaring "-I${CMAKE_CURRENT_SOURCE_DIR}/amalgamation" ${BSI_ROARING_INCLUDE_FLAGS})
set(setup_missing_roaring -nostdinc)
set(setup_fast_math_scorecard -ffast-math ${BSI_ROARING_INCLUDE_FLAGS})
# These too must draw only one.
foreach(name mixed_layouts mixed_expression mixed_types_everywhere)
  set(setup_${name} ${BSI_ROARING_INCLUDE_FLAGS} -Wall)
endforeach()

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  set(flags -std=c++20 -fsyntax-only "-I${PROJECT_SOURCE_DIR}/include")
  if(DEFINED setup_${name})
    list(APPEND flags ${setup_${name}})
    set(one_error ON)
  else()
    list(APPEND flags ${BSI_ROARING_INCLUDE_FLAGS})
    set(one_error OFF)
  endif()
  add_test(NAME compile_fail.${name} COMMAND "${CMAKE_COMMAND}"
    "-DCOMPILER=${CMAKE_CXX_COMPILER}" "-DFLAGS=${flags}" "-DSOURCE=${source}" -DONE_ERROR=${one_error}
    -P "${CMAKE_CURRENT_SOURCE_DIR}/check.cmake")
endforeach()
