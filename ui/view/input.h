/* From a key to what it does. */
#pragma once

#include "ui/view/viewer.h"

void input_handle(struct viewer *viewer, int key);
