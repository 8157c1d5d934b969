#pragma once

#include "convolution.h"
#include "corner_turn.h"
#include "elementwise.h"
#include "fully_connected.h"
#include "memory.h"
#include "pooling.h"
#include "requantise.h"
#include "row_stationary.h"
#include "spectral.h"
#include "wiring.h"
