/* libfstrm decodes and encodes the control frames. Its reader is not used: that cannot resume a
 * frame which has come only in part, and it does not say where or why a file is damaged. */
#include "capture/dnstap/frame_stream.h"

#include <fstrm.h>
#include <inttypes.h>
#include <string.h>
#include <sys/socket.h>

#include "capture/file/format.h"

#define CONTENT_TYPE "protobuf:dnstap.Dnstap"

enum {
    LENGTH_SIZE = 4,
};

bool frame_stream_recognise(struct reader start)
{
    const uint32_t escape = reader_u32(&start);
    const uint32_t size = reader_u32(&start);
    const uint32_t type = reader_u32(&start);
    return escape == 0 && size <= FSTRM_CONTROL_FRAME_LENGTH_MAX &&
           (type == FSTRM_CONTROL_START || type == FSTRM_CONTROL_READY);
}

/* Consumes nothing unless the frame is whole. */
static enum read_status read_frame(struct input *input, struct reader *frame, bool *is_control,
                                   struct error *error)
{
    struct reader bytes;
    enum read_status status = format_peek(input, LENGTH_SIZE, &bytes, "a frame", error);
    if (status != READ_OK)
        return status;
    *is_control = reader_u32(&bytes) == 0;
    const size_t header_size = *is_control ? 2 * LENGTH_SIZE : LENGTH_SIZE;
    status = format_peek(input, header_size, &bytes, "a frame", error);
    if (status != READ_OK)
        return status;
    reader_skip(&bytes, header_size - LENGTH_SIZE);
    const uint32_t size = reader_u32(&bytes);
    if (size > MAX_DNSTAP_FRAME_SIZE) {
        error_set(error, "a frame claims %" PRIu32 " bytes, and the limit is %d", size,
                  MAX_DNSTAP_FRAME_SIZE);
        return READ_DAMAGED;
    }
    status = format_peek(input, header_size + size, &bytes, "a frame", error);
    if (status != READ_OK)
        return status;
    reader_skip(&bytes, header_size);
    *frame = reader_slice(&bytes, size);
    input_skip(input, header_size + size);
    return READ_OK;
}

/* A writer that does not take these few bytes has gone, which the next read will show. */
static void answer(int socket, struct fstrm_control *control, fstrm_control_type type)
{
    uint8_t bytes[FSTRM_CONTROL_FRAME_LENGTH_MAX];
    size_t size = sizeof bytes;
    fstrm_control_reset(control);
    fstrm_control_set_type(control, type);
    if (type == FSTRM_CONTROL_ACCEPT)
        fstrm_control_add_field_content_type(control, (const uint8_t *)CONTENT_TYPE,
                                             strlen(CONTENT_TYPE));
    if (fstrm_control_encode(control, bytes, &size, FSTRM_CONTROL_FLAG_WITH_HEADER) ==
        fstrm_res_success)
        (void)send(socket, bytes, size, MSG_NOSIGNAL | MSG_DONTWAIT);
}

static enum read_status obey(struct fstrm_control *control, struct reader frame, int socket,
                             struct error *error)
{
    fstrm_control_type type = FSTRM_CONTROL_STOP;
    if (fstrm_control_decode(control, frame.data, frame.size, 0) != fstrm_res_success ||
        fstrm_control_get_type(control, &type) != fstrm_res_success) {
        error_set(error, "a control frame is malformed");
        return READ_DAMAGED;
    }
    /* One that names no content type matches any. */
    if ((type == FSTRM_CONTROL_READY || type == FSTRM_CONTROL_START) &&
        fstrm_control_match_field_content_type(control, (const uint8_t *)CONTENT_TYPE,
                                               strlen(CONTENT_TYPE)) != fstrm_res_success) {
        error_set(error, "its frames are not of the type " CONTENT_TYPE);
        return READ_REFUSED;
    }
    if (socket >= 0 && (type == FSTRM_CONTROL_READY || type == FSTRM_CONTROL_STOP))
        answer(socket, control,
               type == FSTRM_CONTROL_READY ? FSTRM_CONTROL_ACCEPT : FSTRM_CONTROL_FINISH);
    return READ_OK;
}

enum read_status frame_stream_next(struct input *input, int socket, struct reader *frame,
                                   struct error *error)
{
    for (;;) {
        bool is_control = false;
        enum read_status status = read_frame(input, frame, &is_control, error);
        if (status != READ_OK || !is_control)
            return status;
        struct fstrm_control *control = fstrm_control_init();
        status = obey(control, *frame, socket, error);
        fstrm_control_destroy(&control);
        if (status != READ_OK)
            return status;
    }
}
