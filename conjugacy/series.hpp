#pragma once

// Programs may know this header by either name.
#include <driftless/verdicts/series.hpp>
