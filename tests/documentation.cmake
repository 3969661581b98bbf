# Compiles and runs every ```cpp block of README.md and docs/.
#
# A block with `int main` is a program. The other blocks of a page run in order inside one main(), with their
# #include lines moved above it. Errors name the page and its line. Editing a page makes the next build extract it.

function(bsi_add_documentation_program name code)
  set(directory "${CMAKE_CURRENT_BINARY_DIR}/documentation")
  # Going through a copy keeps the time stamp of unchanged code, so a change to the prose compiles nothing.
  file(WRITE "${directory}/${name}.new" "${code}")
  file(COPY_FILE "${directory}/${name}.new" "${directory}/${name}.cpp" ONLY_IF_DIFFERENT)

  add_executable(docs_${name} "${directory}/${name}.cpp")
  bsi_developer_target(docs_${name})
  # An example may name a result only to show its type, and may state a fact with assert.
  target_compile_options(docs_${name} PRIVATE
    -O0 -UNDEBUG -Wno-unused-variable -Wno-unused-but-set-variable -Wno-unused-local-typedefs)

  set(scratch "${CMAKE_CURRENT_BINARY_DIR}/scratch/docs.${name}")
  add_test(NAME docs.${name} COMMAND "${CMAKE_COMMAND}"
    "-DPROGRAM=$<TARGET_FILE:docs_${name}>" "-DSCRATCH=${scratch}" -P "${CMAKE_CURRENT_SOURCE_DIR}/run_in_scratch.cmake")
endfunction()

function(bsi_add_documentation_page page)
  set(path "${PROJECT_SOURCE_DIR}/${page}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${path}")
  string(REGEX REPLACE "^docs/|\\.md$" "" name "${page}")
  string(MAKE_C_IDENTIFIER "${name}" name)

  file(READ "${path}" text)
  set(rest "\n${text}")
  set(line 0)
  set(programs 0)
  set(includes "")
  set(statements "")

  # `rest` is the unread text. It starts at the end of line number `line`.
  while(rest MATCHES "\n[ \t]*```cpp[^\n]*")
    set(fence "${CMAKE_MATCH_0}")
    string(FIND "${rest}" "${fence}" start)
    string(LENGTH "${fence}" length)
    math(EXPR start "${start} + ${length}")
    string(SUBSTRING "${rest}" 0 ${start} skipped)
    string(SUBSTRING "${rest}" ${start} -1 rest)
    string(REGEX REPLACE "[^\n]+" "" newlines "${skipped}")
    string(LENGTH "${newlines}" count)
    math(EXPR line "${line} + ${count}")

    string(FIND "${rest}" "```" end)
    if(end EQUAL -1)
      message(FATAL_ERROR "${page}:${line}: this code block is never closed")
    endif()
    string(SUBSTRING "${rest}" 0 ${end} block)
    math(EXPR first_line "${line} + 1")
    set(block "#line ${first_line} \"${path}\"${block}\n")

    if(block MATCHES "\n[ \t]*int main[ \t]*\\(")
      math(EXPR programs "${programs} + 1")
      bsi_add_documentation_program(${name}_${programs} "${block}")
    else()
      string(REGEX MATCHALL "\n[ \t]*#[ \t]*include[ \t]*[<\"][^>\"]*[>\"]" found "${block}")
      string(APPEND includes ${found})
      string(REGEX REPLACE "\n[ \t]*#[ \t]*include[^\n]*" "\n" block "${block}")
      string(APPEND statements "${block}")
    endif()
  endwhile()

  if(NOT statements STREQUAL "")
    bsi_add_documentation_program(${name} "${includes}\nint main() {\n${statements}}\n")
  endif()
endfunction()

file(GLOB pages CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}"
  "${PROJECT_SOURCE_DIR}/README.md" "${PROJECT_SOURCE_DIR}/docs/*.md")
foreach(page IN LISTS pages)
  bsi_add_documentation_page("${page}")
endforeach()
