/* What an indeterminate response lacks, and how to get it. */
#pragma once

#include "validate/response/inquiry.h"

/* Fills in `lacking`, and remarks on it. */
void lacking_explain(struct inquiry *inquiry);
