#include "decode/mnemonic.h"

#include <strings.h>

#include "decode/presentation.h"
#include "decode/record.h"
#include "decode/type_table.h"

enum {
    TSIG_BADSIG = 16,
};

static const struct mnemonic classes[] = {{1, "IN"},    {3, "CH"},    {4, "HS"},     {254, "NONE"},
                                          {255, "ANY"}, {3, "CHAOS"}, {4, "HESIOD"}, {0}};

static const struct mnemonic opcodes[] = {
    {0, "QUERY"}, {1, "IQUERY"}, {2, "STATUS"}, {4, "NOTIFY"}, {5, "UPDATE"}, {6, "DSO"}, {0}};

static const struct mnemonic rcodes[] = {{0, "NOERROR"},          {1, "FORMERR"},
                                         {2, "SERVFAIL"},         {3, "NXDOMAIN"},
                                         {4, "NOTIMP"},           {5, "REFUSED"},
                                         {6, "YXDOMAIN"},         {7, "YXRRSET"},
                                         {8, "NXRRSET"},          {9, "NOTAUTH"},
                                         {10, "NOTZONE"},         {11, "DSOTYPENI"},
                                         {16, "BADVERS"},         {17, "BADKEY"},
                                         {18, "BADTIME"},         {19, "BADMODE"},
                                         {20, "BADNAME"},         {21, "BADALG"},
                                         {22, "BADTRUNC"},        {23, "BADCOOKIE"},
                                         {TSIG_BADSIG, "BADSIG"}, {0}};

static void print_type(struct text *out, uint16_t type, const char *prefix)
{
    const struct type_row *row = type_table_find(type);
    text_put(out, row != NULL ? row->name : prefix);
    if (row == NULL)
        text_number(out, type);
}

void type_print(struct text *out, uint16_t type)
{
    print_type(out, type, "TYPE");
}

void type_print_legacy(struct text *out, uint16_t type)
{
    print_type(out, type, "");
}

const char *type_string(struct arena *arena, uint16_t type)
{
    const struct type_row *row = type_table_find(type);
    return row != NULL ? row->name : arena_printf(arena, "TYPE%u", type);
}

bool type_parse(const char *string, uint16_t *type)
{
    /* BIND 9.18 prints TYPE128, and so do we, but later versions use the name. */
    static const struct mnemonic read_only[] = {{TYPE_NXNAME, "NXNAME"}, {0}};
    const struct type_row *row = NULL;
    for (size_t i = 0; (row = type_table_row(i)) != NULL; i++) {
        if (strcasecmp(string, row->name) == 0) {
            *type = row->code;
            return true;
        }
    }
    return mnemonic_parse(string, read_only, "TYPE", type);
}

bool type_parse_legacy(const char *string, uint16_t *type)
{
    return type_parse(string, type) || mnemonic_parse(string, no_mnemonics, "", type);
}

void class_print(struct text *out, uint16_t rclass)
{
    mnemonic_print(out, classes, "CLASS", rclass);
}

bool class_parse(const char *string, uint16_t *rclass)
{
    return mnemonic_parse(string, classes, "CLASS", rclass);
}

void opcode_print(struct text *out, uint8_t opcode)
{
    mnemonic_print(out, opcodes, "OPCODE", opcode);
}

void rcode_print(struct text *out, uint16_t rcode)
{
    mnemonic_print(out, rcodes, "RCODE", rcode);
}

void tsig_error_print(struct text *out, uint16_t error)
{
    if (error == TSIG_BADSIG)
        text_put(out, "BADSIG");
    else
        mnemonic_print(out, rcodes, "", error);
}

bool tsig_error_parse(const char *string, uint16_t *error)
{
    return mnemonic_parse(string, rcodes, "", error);
}
