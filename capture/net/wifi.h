/* IEEE 802.11 data frames, bare or after a header from the radio. */
#pragma once

#include "capture/net/link.h"

header_reader wifi_read;
/* With the two bytes of frame control in each other's place, as Cisco's access points tunnel it. */
header_reader wifi_read_swapped;
header_reader wifi_read_radiotap;
header_reader wifi_read_prism;
header_reader wifi_read_avs;
