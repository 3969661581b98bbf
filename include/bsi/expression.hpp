// Whole queries in one pass: `lazy` starts an expression, which is evaluated a chunk at a time with no vector
// between its steps.
#pragma once

#include "bsi/bsi.hpp"
#include "bsi/expression/arithmetic.hpp"
#include "bsi/expression/evaluate.hpp"
#include "bsi/expression/lazy.hpp"
#include "bsi/expression/masks.hpp"
