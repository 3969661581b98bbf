// An experiment's results as a web page.
#pragma once

#include <ostream>

#include "scorecard/results.hpp"

namespace examples {

/// One HTML document, with the intervals in inline SVG. It has no script and loads nothing.
void write_page(std::ostream& output, const Results& results);

/// Its body alone, with its style, to put in another page.
void write_fragment(std::ostream& output, const Results& results);

}  // namespace examples
