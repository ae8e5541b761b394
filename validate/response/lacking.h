/* What an indeterminate response lacks, and how to get it. */
#pragma once

#include "validate/response/judged_message.h"

/* Fills in `lacking`, and remarks on it. */
void lacking_explain(struct judged_message *judged);
