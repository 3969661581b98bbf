# Succeeds when COMPILER with FLAGS rejects SOURCE with the message that the file's first line expects.
# With ONE_ERROR, there must be no other.

file(READ "${SOURCE}" text)
if(NOT text MATCHES "^// error: ([^\n]+)")
  message(FATAL_ERROR "${SOURCE} must start with `// error: <regex>`")
endif()
set(expected "${CMAKE_MATCH_1}")

set(ENV{LC_ALL} C)
execute_process(COMMAND "${COMPILER}" ${FLAGS} "${SOURCE}"
  RESULT_VARIABLE status OUTPUT_VARIABLE output ERROR_VARIABLE output)

if(status EQUAL 0)
  message(FATAL_ERROR "${SOURCE} compiled, but should fail with: ${expected}")
elseif(NOT output MATCHES "${expected}")
  message(NOTICE "${output}")
  message(FATAL_ERROR "${SOURCE} failed, but not with: ${expected}")
elseif(ONE_ERROR AND output MATCHES "error: .*error: ")
  message(NOTICE "${output}")
  message(FATAL_ERROR "${SOURCE} failed with more than one error")
endif()
