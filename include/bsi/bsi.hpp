// The core of the library, in one include.
#pragma once

#include "bsi/add_all.hpp"
#include "bsi/aggregate.hpp"
#include "bsi/arithmetic.hpp"
#include "bsi/builder.hpp"
#include "bsi/compare.hpp"
#include "bsi/error.hpp"
#include "bsi/executor.hpp"
#include "bsi/filter.hpp"
#include "bsi/isa.hpp"
#include "bsi/mask.hpp"
#include "bsi/options.hpp"
#include "bsi/rank.hpp"
#include "bsi/sum.hpp"
#include "bsi/total.hpp"
#include "bsi/vector.hpp"
