// Marks the seldom taken branch of a hot function, such as growing a buffer. Inlined, it would take the
// registers of the common branch, and make that too large to inline in turn.
#pragma once

#define BSI_SLOW_PATH [[gnu::noinline]]
