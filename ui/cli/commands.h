/* The commands that print. Each gets a job whose output is open, and leaves its outcome there. */
#pragma once

#include "ui/cli/job.h"

void command_report(struct job *job);
void command_summary(struct job *job);
void command_fetch(struct job *job);
void command_merge(struct job *job);
void command_explain(struct job *job);
void command_trace(struct job *job);
void command_diff(struct job *job);
void command_keys(struct job *job);
