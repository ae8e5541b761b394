#include "validate/finding_table.h"

#include <strings.h>

static const struct finding_kind kinds[FINDING_CODE_COUNT] = {
    [FINDING_RRSIG_EXPIRED] = {"rrsig-expired", SEVERITY_ERROR, 7, "RFC 4035 §5.3.1",
                               "signature expired",
                               "The zone's operator must sign the zone again, and check that its "
                               "signer runs and that every server gets the new copy."},
    [FINDING_RRSIG_NOT_YET_VALID] = {"rrsig-not-yet-valid", SEVERITY_ERROR, 8, "RFC 4035 §5.3.1",
                                     "signature not yet valid",
                                     "The zone's operator must check the signer's clock, and date "
                                     "signatures back by an hour or more."},
    [FINDING_RRSIG_INVALID] = {"rrsig-invalid", SEVERITY_ERROR, 6, "RFC 4035 §5.3.3",
                               "signature does not verify",
                               "The zone's operator must sign the RRset again; if the zone "
                               "verifies at its source, something changes the data on the way."},
    [FINDING_RRSIG_MISSING] = {"rrsig-missing", SEVERITY_ERROR, 10, "RFC 4035 §2.2",
                               "signature missing",
                               "The zone's operator must serve a signed copy from every server, or "
                               "have the DS withdrawn."},
    [FINDING_RRSIG_NO_KEY] =
        {"rrsig-no-key", SEVERITY_ERROR, 9, "RFC 4035 §5.3.1", "signing key not published",
         "The zone's operator must publish the key that signs, or sign with a published key."},
    [FINDING_RRSIG_BAD_SIGNER] =
        {"rrsig-bad-signer", SEVERITY_ERROR, 6, "RFC 4035 §5.3.1", "wrong signer",
         "The zone's operator must sign the RRset with a key of the zone that holds it."},
    [FINDING_RRSIG_BAD_LABELS] =
        {"rrsig-bad-labels", SEVERITY_ERROR, 6, "RFC 4035 §5.3.1", "wrong Labels field",
         "The zone's operator must mend the signer, which counts the owner's labels wrongly."},
    [FINDING_DNSKEY_MISSING] =
        {"dnskey-missing", SEVERITY_ERROR, 9, "RFC 4035 §5.2", "zone has no DNSKEY",
         "The zone's operator must publish the DNSKEY set, or have the DS withdrawn."},
    [FINDING_DNSKEY_UNUSABLE] = {"dnskey-unusable", SEVERITY_ERROR, 11, "RFC 4034 §2.1",
                                 "key cannot be used",
                                 "The zone's operator must sign with a well-formed zone key of "
                                 "protocol 3 that is not revoked."},
    [FINDING_DS_NO_KEY] = {"ds-no-key", SEVERITY_ERROR, 9, "RFC 4035 §5.2",
                           "DS matches no signing key",
                           "The zone's operator must give the parent the DS of a key that signs "
                           "the key set, or bring the old key back."},
    [FINDING_DS_DIGEST_MISMATCH] = {"ds-digest-mismatch", SEVERITY_ERROR, 9, "RFC 4035 §5.2",
                                    "DS digest is wrong",
                                    "The zone's operator must compute the DS again from the "
                                    "published key and give it to the parent."},
    [FINDING_DENIAL_MISSING] =
        {"denial-missing", SEVERITY_ERROR, 12, "RFC 4035 §3.1.3", "denial has no proof",
         "The zone's operator must make every server send the NSEC or NSEC3 records."},
    [FINDING_DENIAL_INVALID] = {"denial-invalid", SEVERITY_ERROR, 6, "RFC 4035 §5.4",
                                "proof does not hold",
                                "The zone's operator must rebuild the NSEC or NSEC3 chain; if it "
                                "is sound at its source, the response is forged."},
    [FINDING_DNAME_MISMATCH] = {"dname-mismatch", SEVERITY_ERROR, 6, "RFC 6672 §5.3.1",
                                "CNAME differs from DNAME",
                                "The server's operator must mend how it makes a CNAME from a "
                                "DNAME; if it is sound, the response is forged."},
    [FINDING_ALGORITHM_UNSUPPORTED] =
        {"algorithm-unsupported", SEVERITY_WARNING, 1, "RFC 4035 §5.2", "algorithm not supported",
         "The zone's operator should roll to algorithm 13 or 8, which resolvers validate."},
    [FINDING_DIGEST_UNSUPPORTED] = {"digest-unsupported", SEVERITY_WARNING, 2, "RFC 6840 §5.2",
                                    "DS digest not supported",
                                    "The zone's operator should give the parent a SHA-256 DS."},
    [FINDING_ALGORITHM_DEPRECATED] = {"algorithm-deprecated", SEVERITY_WARNING, EDE_NONE,
                                      "RFC 8624 §3.1", "deprecated algorithm",
                                      "The zone's operator should roll to algorithm 13 or 8."},
    [FINDING_DIGEST_DEPRECATED] = {"digest-deprecated", SEVERITY_WARNING, EDE_NONE, "RFC 8624 §3.3",
                                   "deprecated DS digest",
                                   "The zone's operator should give the parent a SHA-256 DS."},
    [FINDING_NSEC3_ITERATIONS] = {"nsec3-iterations", SEVERITY_WARNING, 27, "RFC 9276 §3.1",
                                  "NSEC3 iterations",
                                  "The zone's operator should use 0 extra iterations."},
    [FINDING_NSEC3_SALT] = {"nsec3-salt", SEVERITY_WARNING, EDE_NONE, "RFC 9276 §3.1", "NSEC3 salt",
                            "The zone's operator should use an empty salt."},
    [FINDING_NSEC3_OPT_OUT] =
        {"nsec3-opt-out", SEVERITY_INFO, EDE_NONE, "RFC 5155 §9.2", "NSEC3 opt-out span",
         "Nothing is wrong: an opt-out span cannot prove that a name in it is absent."},
    [FINDING_UNSIGNED_DELEGATION] =
        {"unsigned-delegation", SEVERITY_INFO, EDE_NONE, "RFC 4035 §5.2", "unsigned delegation",
         "Nothing is wrong. To be protected, the zone must be signed and have a DS at its parent."},
    [FINDING_NEGATIVE_ANCHOR] = {"negative-anchor", SEVERITY_INFO, EDE_NONE, "RFC 7646 §2",
                                 "negative trust anchor",
                                 "Leave out --insecure to validate this zone."},
    [FINDING_EVIDENCE_MISSING] =
        {"evidence-missing", SEVERITY_INFO, 5, "RFC 4035 §4.3", "evidence not captured",
         "Fetch the records with dig +dnssec and give them with --keys, or use --trust-captured."},
    [FINDING_NO_ANCHOR] =
        {"no-anchor", SEVERITY_INFO, 5, "RFC 4033 §5", "no trust anchor",
         "Give an anchor at or above the name with --anchor, or use --trust-captured."},
    [FINDING_DNSSEC_NOT_REQUESTED] =
        {"dnssec-not-requested", SEVERITY_INFO, EDE_NONE, "RFC 4035 §3.2.1", "DNSSEC not requested",
         "Capture between the resolver and the servers, or ask with dig +dnssec."},
    [FINDING_LEGACY_RECORDS] = {"legacy-records", SEVERITY_INFO, EDE_NONE, "RFC 3755 §3",
                                "KEY, SIG or NXT",
                                "Use --policy legacy to build chains from KEY, SIG and NXT."},
    [FINDING_TRANSFER_PARTIAL] =
        {"transfer-partial", SEVERITY_INFO, EDE_NONE, "RFC 5936 §2.2", "transfer splits its RRsets",
         "Nothing is wrong: a transfer may put an RRset and its signatures in different messages."},
    [FINDING_REFERRAL_UPWARD] = {"referral-upward", SEVERITY_WARNING, EDE_NONE, "RFC 1034 §4.3.2",
                                 "referral leads nowhere",
                                 "The server's operator should serve the zone or answer REFUSED; "
                                 "the zone's operator should check the delegation."},
    [FINDING_KEY_TAG_COLLISION] =
        {"key-tag-collision", SEVERITY_WARNING, EDE_NONE, "RFC 4034 appendix B", "key tags collide",
         "The zone's operator should replace one of the keys: resolvers limit how many they try."},
    [FINDING_KEY_WEAK] =
        {"key-weak", SEVERITY_WARNING, EDE_NONE, "RFC 6781 §3.4.2", "weak key",
         "The zone's operator should roll to algorithm 13, or to RSA of 2048 bits."},
    [FINDING_RRSIG_EXPIRES_SOON] = {"rrsig-expires-soon", SEVERITY_WARNING, EDE_NONE,
                                    "RFC 6781 §4.4.2", "signature expires soon",
                                    "The zone's operator should check that the signer still runs."},
    [FINDING_TTL_OUTLASTS_RRSIG] =
        {"ttl-outlasts-rrsig", SEVERITY_WARNING, EDE_NONE, "RFC 6781 §4.4.1",
         "TTL outlasts the signature",
         "The zone's operator should sign again at least one TTL before signatures expire."},
    [FINDING_DS_ALGORITHM_UNUSED] = {"ds-algorithm-unused", SEVERITY_WARNING, EDE_NONE,
                                     "RFC 4035 §2.2", "DS algorithm signs nothing",
                                     "The zone's operator should sign with every algorithm in the "
                                     "DS set, or have that DS withdrawn."},
    [FINDING_CDS_MISMATCH] =
        {"cds-mismatch", SEVERITY_WARNING, EDE_NONE, "RFC 7344 §4.1", "CDS differs from DS",
         "If no rollover is under way, the zone's operator should bring CDS and DS into line."},
    [FINDING_KEY_PROTOCOL_RESERVED] = {"key-protocol-reserved", SEVERITY_WARNING, EDE_NONE,
                                       "RFC 3445 §4", "key protocol is not 3",
                                       "The key authenticates nothing. Its owner should publish it "
                                       "with protocol 3, or in a record type of its own."},
    [FINDING_KEY_FLAGS_RESERVED] =
        {"key-flags-reserved", SEVERITY_INFO, EDE_NONE, "RFC 3445 §3", "reserved key flags",
         "The bits are ignored. The key's owner should clear them at the next rollover."},
    [FINDING_KEY_INDIRECT] =
        {"key-indirect", SEVERITY_WARNING, EDE_NONE, "draft-ietf-dnssec-indirect-key-01 §2",
         "indirect key",
         "The pointer is never followed. The key's owner should publish the key itself."},
    [FINDING_KEY_EMPTY] = {"key-empty", SEVERITY_INFO, EDE_NONE, "RFC 3445 §3", "\"no key\" record",
                           "The record authenticates nothing, and does not mark a zone as "
                           "unsigned. Its owner should remove it."},
    [FINDING_KEY_MALFORMED] =
        {"key-malformed", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §2.1.4", "key has the wrong form",
         "The key's owner should publish it in the form that its algorithm defines."},
    [FINDING_KEY_NOT_AT_APEX] =
        {"key-not-at-apex", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §2.1.1",
         "zone key not at an apex",
         "The key's owner should publish it at the zone's own name, or clear its Zone Key flag."},
    [FINDING_KEY_LEADING_ZEROS] =
        {"key-leading-zeros", SEVERITY_WARNING, EDE_NONE, "RFC 2537 §2", "leading zeros in RSA key",
         "The key's owner should publish the exponent and modulus without leading zero octets."},
    [FINDING_DS_DIGEST_LENGTH] =
        {"ds-digest-length", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §5.1.4",
         "DS digest has the wrong length",
         "The zone's operator should compute the DS again and give it to the parent."},
    [FINDING_DS_NOT_ZONE_KEY] =
        {"ds-not-zone-key", SEVERITY_WARNING, 11, "RFC 4034 §5.2", "DS names a non-zone key",
         "The zone's operator should give the parent the DS of a zone key."},
    [FINDING_NAME_COMPRESSED] =
        {"name-compressed", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §3.1.7, §4.1.1",
         "compressed name in RDATA",
         "The server's operator should update it: names in RRSIG and NSEC must not be compressed."},
    [FINDING_RDATA_MALFORMED] =
        {"rdata-malformed", SEVERITY_WARNING, EDE_NONE, "RFC 1035 §3.3",
         "RDATA does not fit its type",
         "The record's owner should publish it in the form that its type defines."},
    [FINDING_RECORD_DUPLICATE] =
        {"record-duplicate", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §6.3", "duplicate record",
         "The server's operator should update it: an RRset holds each record once."},
    [FINDING_BITMAP_ORDER] = {"bitmap-order", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §4.1.2",
                              "bit map out of order",
                              "The zone's operator should mend the signer: windows must rise."},
    [FINDING_BITMAP_PADDING] = {"bitmap-padding", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §4.1.2",
                                "bit map has trailing zeros",
                                "The zone's operator should mend the signer: empty windows and "
                                "trailing zero octets must be left out."},
    [FINDING_BITMAP_PSEUDO_TYPE] =
        {"bitmap-pseudo-type", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §4.1.2",
         "pseudo-type in bit map",
         "The zone's operator should mend the signer: the bits of pseudo-types must be clear."},
    [FINDING_BITMAP_UNDEFINED] =
        {"bitmap-undefined", SEVERITY_WARNING, EDE_NONE, "RFC 2535 §5.2", "NXT bit map undefined",
         "The zone's operator should mend the signer: bit 0 must be clear, and types end at 127."},
    [FINDING_BITMAP_TYPES] = {"bitmap-types", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §4.1.2",
                              "bit map lists wrong types",
                              "The zone's operator should mend the signer: a bit map lists NSEC "
                              "and RRSIG, and at a delegation only NS and DS besides."},
    [FINDING_RRSIG_TTL_MISMATCH] = {"rrsig-ttl-mismatch", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §3",
                                    "RRSIG TTL differs",
                                    "The server's operator should serve an RRSIG with the TTL of "
                                    "its RRset, and neither above the Original TTL."},
    [FINDING_RRSIG_CLASS_MISMATCH] =
        {"rrsig-class-mismatch", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §3", "RRSIG class differs",
         "The server's operator should serve an RRSIG in the class of its RRset."},
    [FINDING_SIG0_VALID] = {"sig0-valid", SEVERITY_INFO, EDE_NONE, "RFC 2931 §3.2",
                            "SIG(0) verifies", "Nothing is wrong."},
    [FINDING_SIG0_INVALID] = {"sig0-invalid", SEVERITY_ERROR, EDE_NONE, "RFC 2931 §3.2",
                              "SIG(0) fails",
                              "The sender should check its key and its clock; if both are right, "
                              "the message was changed on the way."},
    [FINDING_SIG0_NO_KEY] = {"sig0-no-key", SEVERITY_INFO, EDE_NONE, "RFC 2931 §3.2",
                             "SIG(0) not checked", "Give the signer's KEY record with --keys."},
    [FINDING_MALFORMED] =
        {"malformed", SEVERITY_ERROR, EDE_NONE, "RFC 1035 §4.1", "malformed message",
         "The sender's operator should look at the software that made this message."},
    [FINDING_TRAILING_BYTES] = {"trailing-bytes", SEVERITY_INFO, EDE_NONE, "RFC 1035 §4.1",
                                "bytes after the message", "The bytes are ignored."},
    [FINDING_TRUNCATED] = {"truncated", SEVERITY_INFO, EDE_NONE, "RFC 7766 §5", "truncated",
                           "Nothing is wrong if the client asks again over TCP."},
    [FINDING_CAPTURE_INCOMPLETE] =
        {"capture-incomplete", SEVERITY_WARNING, EDE_NONE, "RFC 1035 §4.2", "bytes not captured",
         "Capture with no snap length, and with a filter that lets fragments and TCP in."},
    [FINDING_WORK_LIMIT] = {"work-limit", SEVERITY_WARNING, EDE_NONE, "RFC 4035 §5.4",
                            "work limit reached",
                            "The zone's operator should look for colliding keys or surplus "
                            "signatures; if there are none, this is an attack."},
    [FINDING_UPSTREAM_BOGUS] =
        {"upstream-bogus", SEVERITY_ERROR, 6, "RFC 4035 §5.5", "upstream answer is bogus",
         "Mend the fault in the upstream response; the resolver is right to refuse it."},
    [FINDING_UPSTREAM_TIMEOUT] = {"upstream-timeout", SEVERITY_ERROR, 22, "RFC 1035 §7.2",
                                  "upstream did not answer",
                                  "The server's operator should check that it runs, and that no "
                                  "firewall drops its traffic."},
    [FINDING_UPSTREAM_ERROR] = {"upstream-error", SEVERITY_ERROR, 22, "RFC 1035 §7.2",
                                "upstream gave an error",
                                "The server's operator should check that it serves the zone; the "
                                "zone's operator should check the delegation."},
    [FINDING_TCP_FALLBACK_FAILED] = {"tcp-fallback-failed", SEVERITY_ERROR, 23, "RFC 7766 §5",
                                     "TCP fallback failed",
                                     "The server's operator must let TCP through on port 53."},
    [FINDING_UPSTREAM_UNEXPLAINED] = {"upstream-unexplained", SEVERITY_INFO, EDE_NONE,
                                      "RFC 1035 §7.2", "cause not in the capture",
                                      "Capture the resolver's upstream traffic too, from before "
                                      "its cache took in the failure, or read its log."},
    [FINDING_AD_ON_BOGUS] = {"ad-on-bogus", SEVERITY_ERROR, EDE_NONE, "RFC 4035 §3.2.3",
                             "AD set on bogus data",
                             "The resolver's operator should check its clock, its anchors and its "
                             "validation settings."},
    [FINDING_BOGUS_PASSED_ON] = {"bogus-passed-on", SEVERITY_WARNING, EDE_NONE, "RFC 4035 §5.5",
                                 "bogus data passed on",
                                 "The resolver's operator should turn validation on."},
    [FINDING_AD_ON_INSECURE] =
        {"ad-on-insecure", SEVERITY_WARNING, EDE_NONE, "RFC 4035 §3.2.3", "AD set on insecure data",
         "The resolver's operator should check whether it has an anchor of its own for this zone."},
    [FINDING_EDE_DISAGREES] =
        {"ede-disagrees", SEVERITY_WARNING, EDE_NONE, "RFC 8914 §4", "resolver's error disagrees",
         "The resolver's operator should check its clock, its anchors and its cache."},
    [FINDING_BLOCKED] =
        {"blocked", SEVERITY_INFO, EDE_NONE, "RFC 8914 §4.16", "blocked on purpose",
         "The resolver's policy did this, not the zone. Ask the resolver's operator."},
    [FINDING_REPLY_RIVAL] = {"reply-rival", SEVERITY_WARNING, EDE_NONE, "RFC 5452 §3",
                             "two different replies",
                             "One of the replies may be forged. The client's operator should look "
                             "at the path to this server."},
    [FINDING_REPLY_UNSOLICITED] =
        {"reply-unsolicited", SEVERITY_INFO, EDE_NONE, "RFC 5452 §9.1", "reply matches no query",
         "The query may have been lost from the capture, or the reply may be forged."},
    [FINDING_LARGE_REPLY_LOST] = {"large-reply-lost", SEVERITY_WARNING, EDE_NONE, "RFC 6891 §6.2.5",
                                  "large replies do not arrive",
                                  "The operators of the server and the client should set an EDNS "
                                  "size of 1232, or let fragments through."},
    [FINDING_RESOLVERS_DIFFER] = {"resolvers-differ", SEVERITY_WARNING, EDE_NONE, "RFC 6840 §5",
                                  "resolvers differ",
                                  "The zone's operator should remove the cause, so that every "
                                  "resolver gets the same result."},
    [FINDING_CACHE_HAZARD] = {"cache-hazard", SEVERITY_WARNING, EDE_NONE, "RFC 6781 §4.1",
                              "older caches will fail",
                              "The zone's operator should bring the old key back until the time "
                              "named, or ask resolvers to flush the zone."},
    [FINDING_DENIAL_CONTRADICTED] = {"denial-contradicted", SEVERITY_WARNING, EDE_NONE,
                                     "RFC 8198 §5", "denial contradicts an answer",
                                     "The zone's operator must mend the signer: resolvers that "
                                     "reuse NSEC records will deny data that exists."},
    [FINDING_SERVERS_DISAGREE] = {"servers-disagree", SEVERITY_ERROR, EDE_NONE, "RFC 4035 §3.1",
                                  "one server disagrees",
                                  "The zone's operator should check that this server or node gets "
                                  "the current copy of the zone."},
    [FINDING_SIGNATURES_STRIPPED] = {"signatures-stripped", SEVERITY_ERROR, 10, "RFC 4035 §3.2.1",
                                     "signatures stripped",
                                     "The forwarder's operator must make it pass DNSSEC records "
                                     "on, or its clients must use another."},
    [FINDING_CLOCK_SUSPECT] =
        {"clock-suspect", SEVERITY_ERROR, EDE_NONE, "RFC 4034 §3.1.5", "capture clock suspect",
         "Check the clock of the capturing machine, and correct for it with --time-offset."},
};

const struct finding_kind *finding_kind(enum finding_code code)
{
    return &kinds[code];
}

bool finding_code_parse(const char *string, enum finding_code *code)
{
    for (enum finding_code each = 0; each < FINDING_CODE_COUNT; each++) {
        if (strcasecmp(string, kinds[each].code) == 0) {
            *code = each;
            return true;
        }
    }
    return false;
}

const char *severity_name(enum severity severity)
{
    static const char *const names[] = {"info", "warning", "error"};
    return names[severity];
}
