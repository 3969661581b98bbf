// Includes CRoaring, or stops with one message if it is missing.
//
// The message is the name of a file that does not exist. That stops a compiler, whereas after an #error it
// goes on to report every use of CRoaring.
#pragma once

// This must be CRoaring's first header, and it brings the internal ones. With roaring_array.h before it,
// 0.3.0 to 4.4.3 do not compile; with containers/*.h before it, 0.2.66 does not link.
#if __has_include(<roaring/roaring.hh>)
#include <roaring/roaring.hh>
#elif __has_include(<roaring.hh>)
#include <roaring.hh>
#else
#include "bsi needs CRoaring's roaring.hh. Install CRoaring (libroaring-dev), and put it on the include path"
#endif
