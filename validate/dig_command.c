#include "validate/dig_command.h"

#include "decode/mnemonic.h"
#include "decode/name.h"

/* Any octet that a shell or dig might act on becomes \DDD, inside single quotes. The last dot keeps
 * dig from taking the name for a type or a class. */
static void print_for_shell(struct text *out, const uint8_t *name)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyz0123456789_-";
    const size_t start = out->size;
    bool quote = false;
    for (const uint8_t *label = name; label[0] != 0; label += 1 + label[0]) {
        for (size_t i = 1; i <= label[0]; i++) {
            const bool option = out->size == start && label[i] == '-';
            if (!option && memchr(plain, label[i], sizeof plain - 1) != NULL) {
                text_char(out, (char)label[i]);
                continue;
            }
            text_put(out, quote ? "\\" : "'\\");
            text_number_padded(out, label[i], 3, '0');
            quote = true;
        }
        text_char(out, '.');
    }
    text_put(out, name[0] == 0 ? "." : quote ? "'" : "");
}

/* With +cd, so that a validating resolver hands over broken records too. */
void dig_command_print(struct text *out, const struct lacking *lacking, size_t count)
{
    text_put(out, "dig +dnssec +cd ");
    for (size_t i = 0; i < count; i++) {
        uint8_t lower[NAME_SIZE_MAX];
        name_lower(lower, lacking[i].name);
        print_for_shell(out, lower);
        text_char(out, ' ');
        type_print(out, lacking[i].type);
        text_char(out, ' ');
    }
    text_put(out, ">> keys.txt");
}
