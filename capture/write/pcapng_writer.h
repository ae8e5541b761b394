/* Encodes packets as pcapng, into a buffer that the caller writes out. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/text.h"
#include "capture/net/dissector.h"
#include "capture/packet.h"

/* How each comment of our own begins. */
#define PCAPNG_COMMENT_MARK "rrsight:"

struct pcapng_writer;

/* Appends the section header. */
struct pcapng_writer *pcapng_writer_create(struct text *out);
void pcapng_writer_destroy(struct pcapng_writer *writer);
uint64_t pcapng_writer_packet_count(const struct pcapng_writer *writer);

/* Appends the packet byte for byte, after an interface block if its link type is new. `comment`
 * may be NULL; those that the packet had follow it, except our own. */
void pcapng_write_packet(struct pcapng_writer *writer, struct text *out,
                         const struct packet *packet, const char *comment);

/* Appends a message whose packets are not at hand, in made-up raw IP packets of its flow. */
void pcapng_write_message(struct pcapng_writer *writer, struct text *out, const struct event *event,
                          const char *comment);
