#include <bzlib.h>
#include <lz4.h>
#include <lzma.h>
#include <nghttp2/nghttp2.h>
#include <nghttp3/nghttp3.h>
#include <pcap/pcap.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>

#include "capture/source/source.h"

void capture_print_library_versions(struct text *out)
{
    const char *bzip2 = BZ2_bzlibVersion(); /* a date follows a comma */
    text_printf(out, "%s\nzlib %s\nzstd %s\nliblzma %s\nbzip2 %.*s\nlz4 %s\n", pcap_lib_version(),
                zlibVersion(), ZSTD_versionString(), lzma_version_string(),
                (int)strcspn(bzip2, ","), bzip2, LZ4_versionString());
    text_printf(out, "nghttp2 %s\n", nghttp2_version(0)->version_str);
    text_printf(out, "nghttp3 %s\n", nghttp3_version(0)->version_str);
}
