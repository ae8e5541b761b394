/* Every finding, one row each. Codes are part of the interface: add, but never rename or remove.
 *
 *     FINDING(constant, code, severity, ede, rfc, brief, hint, .column = value, ...)
 *
 * finding_table.h explains the columns. It includes this file to make the enum, and finding_table.c
 * includes it again to make the table, so there is no include guard. */

/* Why a response is bogus. */
FINDING(FINDING_RRSIG_EXPIRED, "rrsig-expired", SEVERITY_ERROR, 7, "RFC 4035 §5.3.1",
        "signature expired",
        "The zone's operator must sign the zone again, and check that its signer runs and "
        "that every server gets the new copy.",
        .dating = DATING_MISSED, .self_evident = true)
FINDING(FINDING_RRSIG_NOT_YET_VALID, "rrsig-not-yet-valid", SEVERITY_ERROR, 8, "RFC 4035 §5.3.1",
        "signature not yet valid",
        "The zone's operator must check the signer's clock, and date signatures back by an "
        "hour or more.",
        .dating = DATING_MISSED, .self_evident = true)
FINDING(FINDING_RRSIG_INVALID, "rrsig-invalid", SEVERITY_ERROR, 6, "RFC 4035 §5.3.3",
        "signature does not verify",
        "The zone's operator must sign the RRset again; if the zone verifies at its source, "
        "something changes the data on the way.",
        .self_evident = true)
FINDING(FINDING_RRSIG_MISSING, "rrsig-missing", SEVERITY_ERROR, 10, "RFC 4035 §2.2",
        "signature missing",
        "The zone's operator must serve a signed copy from every server, or have the DS "
        "withdrawn.")
FINDING(FINDING_RRSIG_NO_KEY, "rrsig-no-key", SEVERITY_ERROR, 9, "RFC 4035 §5.3.1",
        "signing key not published",
        "The zone's operator must publish the key that signs, or sign with a published key.",
        .self_evident = true)
FINDING(FINDING_RRSIG_BAD_SIGNER, "rrsig-bad-signer", SEVERITY_ERROR, 6, "RFC 4035 §5.3.1",
        "wrong signer",
        "The zone's operator must sign the RRset with a key of the zone that holds it.")
FINDING(FINDING_RRSIG_BAD_LABELS, "rrsig-bad-labels", SEVERITY_ERROR, 6, "RFC 4035 §5.3.1",
        "wrong Labels field",
        "The zone's operator must mend the signer, which counts the owner's labels wrongly.",
        .self_evident = true)
FINDING(FINDING_DNSKEY_MISSING, "dnskey-missing", SEVERITY_ERROR, 9, "RFC 4035 §5.2",
        "zone has no DNSKEY",
        "The zone's operator must publish the DNSKEY set, or have the DS withdrawn.",
        .family = FINDING_RRSIG_MISSING)
FINDING(FINDING_DNSKEY_UNUSABLE, "dnskey-unusable", SEVERITY_ERROR, 11, "RFC 4034 §2.1",
        "key cannot be used",
        "The zone's operator must sign with a well-formed zone key of protocol 3 that is not "
        "revoked.",
        .family = FINDING_RRSIG_NO_KEY)
FINDING(FINDING_DS_NO_KEY, "ds-no-key", SEVERITY_ERROR, 9, "RFC 4035 §5.2",
        "DS matches no signing key",
        "The zone's operator must give the parent the DS of a key that signs the key set, or "
        "bring the old key back.",
        .self_evident = true)
FINDING(FINDING_DS_DIGEST_MISMATCH, "ds-digest-mismatch", SEVERITY_ERROR, 9, "RFC 4035 §5.2",
        "DS digest is wrong",
        "The zone's operator must compute the DS again from the published key and give it to "
        "the parent.",
        .family = FINDING_DS_NO_KEY)
FINDING(FINDING_DENIAL_MISSING, "denial-missing", SEVERITY_ERROR, 12, "RFC 4035 §3.1.3",
        "denial has no proof",
        "The zone's operator must make every server send the NSEC or NSEC3 records.",
        .family = FINDING_RRSIG_MISSING)
FINDING(FINDING_DENIAL_INVALID, "denial-invalid", SEVERITY_ERROR, 6, "RFC 4035 §5.4",
        "proof does not hold",
        "The zone's operator must rebuild the NSEC or NSEC3 chain; if it is sound at its "
        "source, the response is forged.",
        .self_evident = true)
FINDING(FINDING_DNAME_MISMATCH, "dname-mismatch", SEVERITY_ERROR, 6, "RFC 6672 §5.3.1",
        "CNAME differs from DNAME",
        "The server's operator must mend how it makes a CNAME from a DNAME; if it is sound, "
        "the response is forged.",
        .self_evident = true)

/* Why it is insecure or indeterminate, and choices that lead there. */
FINDING(FINDING_ALGORITHM_UNSUPPORTED, "algorithm-unsupported", SEVERITY_WARNING, 1,
        "RFC 4035 §5.2", "algorithm not supported",
        "The zone's operator should roll to algorithm 13 or 8, which resolvers validate.",
        .lowers_to = VERDICT_INSECURE)
FINDING(FINDING_DIGEST_UNSUPPORTED, "digest-unsupported", SEVERITY_WARNING, 2, "RFC 6840 §5.2",
        "DS digest not supported", "The zone's operator should give the parent a SHA-256 DS.",
        .lowers_to = VERDICT_INSECURE)
FINDING(FINDING_ALGORITHM_DEPRECATED, "algorithm-deprecated", SEVERITY_WARNING, EDE_NONE,
        "RFC 8624 §3.1", "deprecated algorithm",
        "The zone's operator should roll to algorithm 13 or 8.", .rank = RANK_MINOR)
FINDING(FINDING_DIGEST_DEPRECATED, "digest-deprecated", SEVERITY_WARNING, EDE_NONE, "RFC 8624 §3.3",
        "deprecated DS digest", "The zone's operator should give the parent a SHA-256 DS.",
        .rank = RANK_MINOR)
FINDING(FINDING_NSEC3_ITERATIONS, "nsec3-iterations", SEVERITY_WARNING, 27, "RFC 9276 §3.1",
        "NSEC3 iterations", "The zone's operator should use 0 extra iterations.",
        .rank = RANK_MINOR, .lowers_to = VERDICT_INSECURE)
FINDING(FINDING_NSEC3_SALT, "nsec3-salt", SEVERITY_WARNING, EDE_NONE, "RFC 9276 §3.1", "NSEC3 salt",
        "The zone's operator should use an empty salt.", .rank = RANK_FORM)
FINDING(FINDING_NSEC3_OPT_OUT, "nsec3-opt-out", SEVERITY_INFO, EDE_NONE, "RFC 5155 §9.2",
        "NSEC3 opt-out span",
        "Nothing is wrong: an opt-out span cannot prove that a name in it is absent.",
        .lowers_to = VERDICT_INSECURE)
FINDING(FINDING_UNSIGNED_DELEGATION, "unsigned-delegation", SEVERITY_INFO, EDE_NONE,
        "RFC 4035 §5.2", "unsigned delegation",
        "Nothing is wrong. To be protected, the zone must be signed and have a DS at its "
        "parent.",
        .lowers_to = VERDICT_INSECURE)
FINDING(FINDING_NEGATIVE_ANCHOR, "negative-anchor", SEVERITY_INFO, EDE_NONE, "RFC 7646 §2",
        "negative trust anchor", "Leave out --insecure to validate this zone.",
        .lowers_to = VERDICT_INSECURE)
FINDING(FINDING_EVIDENCE_MISSING, "evidence-missing", SEVERITY_INFO, 5, "RFC 4035 §4.3",
        "evidence not captured", "Get the records with rrsight fetch, and give them with --keys.",
        .lowers_to = VERDICT_INDETERMINATE, .precedence = 4)
FINDING(FINDING_EVIDENCE_TOO_NEW, "evidence-too-new", SEVERITY_INFO, EDE_NONE, "RFC 4035 §5.3.1",
        "capture older than the fetched signatures",
        "Give --keys the records of that day: a cache dump, a capture, or a dnsviz probe file.",
        .lowers_to = VERDICT_INDETERMINATE, .precedence = 5)
FINDING(FINDING_NO_ANCHOR, "no-anchor", SEVERITY_INFO, 5, "RFC 4033 §5", "no trust anchor",
        "Give an anchor at or above the name with --anchor, or use --trust-captured.",
        .lowers_to = VERDICT_INDETERMINATE, .precedence = 5)
FINDING(FINDING_DNSSEC_NOT_REQUESTED, "dnssec-not-requested", SEVERITY_INFO, EDE_NONE,
        "RFC 4035 §3.2.1", "DNSSEC not requested",
        "Get the signatures with rrsight fetch --answers, and give them with --keys.",
        .lowers_to = VERDICT_INDETERMINATE, .precedence = 8)
FINDING(FINDING_SIGNATURES_BORROWED, "signatures-borrowed", SEVERITY_INFO, EDE_NONE,
        "RFC 4035 §3.2.1", "signatures borrowed",
        "Nothing is wrong. The client got the data that the zone signed, though it could not have "
        "checked that.")
FINDING(FINDING_LEGACY_RECORDS, "legacy-records", SEVERITY_INFO, EDE_NONE, "RFC 3755 §3",
        "KEY, SIG or NXT", "Use --policy legacy to build chains from KEY, SIG and NXT.",
        .lowers_to = VERDICT_INDETERMINATE, .precedence = 6)
FINDING(FINDING_TRANSFER_PARTIAL, "transfer-partial", SEVERITY_INFO, EDE_NONE, "RFC 5936 §2.2",
        "transfer shows only a part",
        "Nothing need be wrong. To judge every record, capture a whole AXFR from a server that has "
        "the signed zone.",
        .lowers_to = VERDICT_INDETERMINATE, .precedence = 3)
FINDING(FINDING_ANSWER_STRAY, "answer-stray", SEVERITY_WARNING, EDE_NONE, "RFC 4035 §3.2.3",
        "unproven extra record",
        "The sender's operator should find what adds records that were not asked for. A resolver "
        "drops them, but a client might use them.",
        .lowers_to = VERDICT_INDETERMINATE)
FINDING(FINDING_REFERRAL_UPWARD, "referral-upward", SEVERITY_WARNING, EDE_NONE, "RFC 1034 §4.3.2",
        "referral leads nowhere",
        "The server's operator should serve the zone or answer REFUSED; the zone's operator "
        "should check the delegation.",
        .lowers_to = VERDICT_INDETERMINATE, .precedence = 2)

/* The health of keys and signatures. */
FINDING(FINDING_KEY_TAG_COLLISION, "key-tag-collision", SEVERITY_WARNING, EDE_NONE,
        "RFC 4034 appendix B", "key tags collide",
        "The zone's operator should replace one of the keys: resolvers limit how many they "
        "try.")
FINDING(FINDING_KEY_WEAK, "key-weak", SEVERITY_WARNING, EDE_NONE, "RFC 6781 §3.4.2", "weak key",
        "The zone's operator should roll to algorithm 13, or to RSA of 2048 bits.",
        .rank = RANK_MINOR)
FINDING(FINDING_RRSIG_EXPIRES_SOON, "rrsig-expires-soon", SEVERITY_WARNING, EDE_NONE,
        "RFC 6781 §4.4.2", "signature expires soon",
        "The zone's operator should check that the signer still runs.", .rank = RANK_URGENT,
        .dating = DATING_NEAR)
FINDING(FINDING_TTL_OUTLASTS_RRSIG, "ttl-outlasts-rrsig", SEVERITY_WARNING, EDE_NONE,
        "RFC 6781 §4.4.1", "TTL outlasts the signature",
        "The zone's operator should sign again at least one TTL before signatures expire.",
        .dating = DATING_NEAR)
FINDING(FINDING_DS_ALGORITHM_UNUSED, "ds-algorithm-unused", SEVERITY_WARNING, EDE_NONE,
        "RFC 4035 §2.2", "DS algorithm signs nothing",
        "The zone's operator should sign with every algorithm in the DS set, or have that DS "
        "withdrawn.")
FINDING(FINDING_CDS_MISMATCH, "cds-mismatch", SEVERITY_WARNING, EDE_NONE, "RFC 7344 §4.1",
        "CDS differs from DS",
        "If no rollover is under way, the zone's operator should bring CDS and DS into line.")
FINDING(FINDING_KEY_PROTOCOL_RESERVED, "key-protocol-reserved", SEVERITY_WARNING, EDE_NONE,
        "RFC 3445 §4", "key protocol is not 3",
        "The key authenticates nothing. Its owner should publish it with protocol 3, or in a "
        "record type of its own.")
FINDING(FINDING_KEY_FLAGS_RESERVED, "key-flags-reserved", SEVERITY_INFO, EDE_NONE, "RFC 3445 §3",
        "reserved key flags",
        "The bits are ignored. The key's owner should clear them at the next rollover.")
FINDING(FINDING_KEY_INDIRECT, "key-indirect", SEVERITY_WARNING, EDE_NONE,
        "draft-ietf-dnssec-indirect-key-01 §2", "indirect key",
        "The pointer is never followed. The key's owner should publish the key itself.")
FINDING(FINDING_KEY_EMPTY, "key-empty", SEVERITY_INFO, EDE_NONE, "RFC 3445 §3", "\"no key\" record",
        "The record authenticates nothing, and does not mark a zone as unsigned. Its owner "
        "should remove it.")
FINDING(FINDING_KEY_MALFORMED, "key-malformed", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §2.1.4",
        "key has the wrong form",
        "The key's owner should publish it in the form that its algorithm defines.")
FINDING(FINDING_KEY_NOT_AT_APEX, "key-not-at-apex", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §2.1.1",
        "zone key not at an apex",
        "The key's owner should publish it at the zone's own name, or clear its Zone Key "
        "flag.")
FINDING(FINDING_KEY_LEADING_ZEROS, "key-leading-zeros", SEVERITY_WARNING, EDE_NONE, "RFC 2537 §2",
        "leading zeros in RSA key",
        "The key's owner should publish the exponent and modulus without leading zero octets.")
FINDING(FINDING_DS_DIGEST_LENGTH, "ds-digest-length", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §5.1.4",
        "DS digest has the wrong length",
        "The zone's operator should compute the DS again and give it to the parent.")
FINDING(FINDING_DS_NOT_ZONE_KEY, "ds-not-zone-key", SEVERITY_WARNING, 11, "RFC 4034 §5.2",
        "DS names a non-zone key",
        "The zone's operator should give the parent the DS of a zone key.")

/* Rules of form. */
FINDING(FINDING_NAME_COMPRESSED, "name-compressed", SEVERITY_WARNING, EDE_NONE,
        "RFC 4034 §3.1.7, §4.1.1", "compressed name in RDATA",
        "The server's operator should update it: names in RRSIG and NSEC must not be "
        "compressed.")
FINDING(FINDING_RDATA_MALFORMED, "rdata-malformed", SEVERITY_WARNING, EDE_NONE, "RFC 1035 §3.3",
        "RDATA does not fit its type",
        "The record's owner should publish it in the form that its type defines.")
FINDING(FINDING_RECORD_DUPLICATE, "record-duplicate", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §6.3",
        "duplicate record",
        "The server's operator should update it: an RRset holds each record once.",
        .rank = RANK_FORM)
FINDING(FINDING_BITMAP_ORDER, "bitmap-order", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §4.1.2",
        "bit map out of order", "The zone's operator should mend the signer: windows must rise.")
FINDING(FINDING_BITMAP_PADDING, "bitmap-padding", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §4.1.2",
        "bit map has trailing zeros",
        "The zone's operator should mend the signer: empty windows and trailing zero octets "
        "must be left out.")
FINDING(FINDING_BITMAP_PSEUDO_TYPE, "bitmap-pseudo-type", SEVERITY_WARNING, EDE_NONE,
        "RFC 4034 §4.1.2", "pseudo-type in bit map",
        "The zone's operator should mend the signer: the bits of pseudo-types must be clear.")
FINDING(FINDING_BITMAP_UNDEFINED, "bitmap-undefined", SEVERITY_WARNING, EDE_NONE, "RFC 2535 §5.2",
        "NXT bit map undefined",
        "The zone's operator should mend the signer: bit 0 must be clear, and types end at "
        "127.")
FINDING(FINDING_BITMAP_TYPES, "bitmap-types", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §4.1.2",
        "bit map lists wrong types",
        "The zone's operator should mend the signer: a bit map lists NSEC and RRSIG, and at a"
        " delegation only NS and DS besides.")
FINDING(FINDING_RRSIG_TTL_MISMATCH, "rrsig-ttl-mismatch", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §3",
        "RRSIG TTL differs",
        "The server's operator should serve an RRSIG with the TTL of its RRset, and neither "
        "above the Original TTL.",
        .rank = RANK_FORM)
FINDING(FINDING_RRSIG_CLASS_MISMATCH, "rrsig-class-mismatch", SEVERITY_WARNING, EDE_NONE,
        "RFC 4034 §3", "RRSIG class differs",
        "The server's operator should serve an RRSIG in the class of its RRset.")

/* The message itself. */
FINDING(FINDING_SIG0_VALID, "sig0-valid", SEVERITY_INFO, EDE_NONE, "RFC 2931 §3.2",
        "SIG(0) verifies", "Nothing is wrong.")
FINDING(FINDING_SIG0_INVALID, "sig0-invalid", SEVERITY_ERROR, EDE_NONE, "RFC 2931 §3.2",
        "SIG(0) fails",
        "The sender should check its key and its clock; if both are right, the message was "
        "changed on the way.")
FINDING(FINDING_SIG0_NO_KEY, "sig0-no-key", SEVERITY_INFO, EDE_NONE, "RFC 2931 §3.2",
        "SIG(0) not checked", "Give the signer's KEY record with --keys.")
FINDING(FINDING_MALFORMED, "malformed", SEVERITY_ERROR, EDE_NONE, "RFC 1035 §4.1",
        "malformed message",
        "The sender's operator should look at the software that made this message.",
        .rank = RANK_FORM)
FINDING(FINDING_TRAILING_BYTES, "trailing-bytes", SEVERITY_INFO, EDE_NONE, "RFC 1035 §4.1",
        "bytes after the message", "The bytes are ignored.")
FINDING(FINDING_TRUNCATED, "truncated", SEVERITY_INFO, EDE_NONE, "RFC 7766 §5", "truncated",
        "Nothing is wrong if the client asks again over TCP.")
FINDING(FINDING_CAPTURE_INCOMPLETE, "capture-incomplete", SEVERITY_WARNING, EDE_NONE,
        "RFC 1035 §4.2", "bytes not captured",
        "Capture with no snap length, and with a filter that lets fragments and TCP in.",
        .lowers_to = VERDICT_INDETERMINATE, .precedence = 1, .of_capture = true)
FINDING(FINDING_WORK_LIMIT, "work-limit", SEVERITY_WARNING, EDE_NONE, "RFC 4035 §5.4",
        "work limit reached",
        "The zone's operator should look for colliding keys or surplus signatures; if there "
        "are none, this is an attack.",
        .lowers_to = VERDICT_INDETERMINATE, .precedence = 7)

/* What lies behind a SERVFAIL. */
FINDING(FINDING_UPSTREAM_BOGUS, "upstream-bogus", SEVERITY_ERROR, 6, "RFC 4035 §5.5",
        "upstream answer is bogus",
        "Mend the fault in the upstream response; the resolver is right to refuse it.")
FINDING(FINDING_UPSTREAM_TIMEOUT, "upstream-timeout", SEVERITY_ERROR, 22, "RFC 1035 §7.2",
        "upstream did not answer",
        "The server's operator should check that it runs, and that no firewall drops its "
        "traffic.")
FINDING(FINDING_UPSTREAM_ERROR, "upstream-error", SEVERITY_ERROR, 22, "RFC 1035 §7.2",
        "upstream gave an error",
        "The server's operator should check that it serves the zone; the zone's operator "
        "should check the delegation.",
        .family = FINDING_UPSTREAM_TIMEOUT,
        .resolver_hint =
            "Capture that resolver's upstream traffic too, or read its log. If it refuses, its "
            "operator should check which clients it allows.")
FINDING(FINDING_TCP_FALLBACK_FAILED, "tcp-fallback-failed", SEVERITY_ERROR, 23, "RFC 7766 §5",
        "TCP fallback failed", "The server's operator must let TCP through on port 53.",
        .family = FINDING_UPSTREAM_TIMEOUT)
FINDING(FINDING_UPSTREAM_UNREACHABLE, "upstream-unreachable", SEVERITY_ERROR, 23,
        "RFC 1122 §4.1.3.3", "upstream is unreachable",
        "The server's operator should check that it listens on port 53, and that routes and "
        "firewalls let queries reach it.",
        .family = FINDING_UPSTREAM_TIMEOUT)
FINDING(
    FINDING_REPLY_WRONG_SOURCE, "reply-wrong-source", SEVERITY_ERROR, 22, "RFC 2181 §4.1",
    "reply from another address",
    "The server's operator should make it reply from the address that was asked: bind it to each "
    "address, and check any NAT or load balancer before it.",
    .family = FINDING_UPSTREAM_TIMEOUT)
FINDING(FINDING_UPLINK_DOWN, "uplink-down", SEVERITY_ERROR, 23, "RFC 1035 §7.2",
        "resolver reaches no server",
        "The resolver's operator should check its link, its routes and its firewall.",
        .rank = RANK_ROOT_CAUSE)
FINDING(
    FINDING_DELEGATION_LOOP, "delegation-loop", SEVERITY_ERROR, 22, "RFC 9471 §2.3",
    "servers depend on each other",
    "The zone's operator should add a server that is named outside the loop, or one that is named "
    "inside the zone and has glue.")
FINDING(FINDING_RESOLVER_SAYS_BOGUS, "resolver-says-bogus", SEVERITY_ERROR, 6, "RFC 4035 §5.5",
        "resolver says it is bogus",
        "Get the keys with `rrsight fetch CAPTURE -o keys.pcapng`, and run again with --keys "
        "keys.pcapng to see the fault. If the zone is sound, flush it from the resolver's cache.")
FINDING(
    FINDING_SIGNING_CHANGED, "signing-changed", SEVERITY_ERROR, 6, "RFC 6781 §4.1",
    "signing changed abruptly",
    "The zone's operator should go back to the old keys until caches have the new ones. To check, "
    "get the keys with `rrsight fetch CAPTURE -o keys.pcapng`, and run again with --keys.",
    .family = FINDING_RESOLVER_SAYS_BOGUS)
FINDING(FINDING_NAME_FLOOD, "name-flood", SEVERITY_WARNING, EDE_NONE, "RFC 9520 §3",
        "flood of random names",
        "The resolver's operator should limit the queries for that zone (ratelimit in Unbound, "
        "fetches-per-zone in BIND), and find the clients that send them.",
        .rank = RANK_ROOT_CAUSE)
FINDING(FINDING_UPSTREAM_UNEXPLAINED, "upstream-unexplained", SEVERITY_INFO, EDE_NONE,
        "RFC 1035 §7.2", "cause not in the capture",
        "Capture the resolver's upstream traffic too, from before its cache took in the "
        "failure, or read its log.",
        .rank = RANK_URGENT)

/* What a resolver or the path did. */
FINDING(FINDING_AD_ON_BOGUS, "ad-on-bogus", SEVERITY_ERROR, EDE_NONE, "RFC 4035 §3.2.3",
        "AD set on bogus data",
        "The resolver's operator should check its clock, its anchors and its validation "
        "settings.",
        .rank = RANK_MINOR, .dating = DATING_FOLLOWS)
FINDING(FINDING_BOGUS_PASSED_ON, "bogus-passed-on", SEVERITY_WARNING, EDE_NONE, "RFC 4035 §5.5",
        "bogus data passed on", "The resolver's operator should turn validation on.",
        .dating = DATING_FOLLOWS)
FINDING(FINDING_AD_ON_INSECURE, "ad-on-insecure", SEVERITY_WARNING, EDE_NONE, "RFC 4035 §3.2.3",
        "AD set on insecure data",
        "The resolver's operator should check whether it has an anchor of its own for this "
        "zone.")
FINDING(FINDING_EDE_DISAGREES, "ede-disagrees", SEVERITY_WARNING, EDE_NONE, "RFC 8914 §4",
        "resolver's error disagrees",
        "The resolver's operator should check its clock, its anchors and its cache.")
FINDING(FINDING_BLOCKED, "blocked", SEVERITY_INFO, EDE_NONE, "RFC 8914 §4.16", "blocked on purpose",
        "The resolver's policy did this, not the zone. Ask the resolver's operator.")
FINDING(FINDING_LOCAL_ANSWER, "local-answer", SEVERITY_INFO, EDE_NONE, "RFC 6303 §3",
        "local answer",
        "Nothing is wrong. To validate a private zone that is signed, give its key with --anchor.")
FINDING(FINDING_DNS64, "dns64", SEVERITY_INFO, EDE_NONE, "RFC 6147 §5.5", "made by DNS64",
        "Nothing is wrong. A client that validates must set CD, and do the synthesis itself.")
FINDING(FINDING_ANSWER_REWRITTEN, "answer-rewritten", SEVERITY_WARNING, 4, "RFC 8914 §4.5",
        "answer rewritten",
        "This is not the zone's answer. If no block list, policy zone or local data of the "
        "resolver explains it, its operator should look for forgery.")
FINDING(FINDING_REPLY_RIVAL, "reply-rival", SEVERITY_WARNING, EDE_NONE, "RFC 5452 §3",
        "two different replies",
        "One of the replies may be forged. The client's operator should look at the path to "
        "this server.",
        .rank = RANK_PATH)
FINDING(FINDING_REPLY_UNSOLICITED, "reply-unsolicited", SEVERITY_INFO, EDE_NONE, "RFC 5452 §9.1",
        "reply matches no query",
        "The query may have been lost from the capture, or the reply may be forged.")
FINDING(FINDING_LARGE_REPLY_LOST, "large-reply-lost", SEVERITY_WARNING, EDE_NONE, "RFC 6891 §6.2.5",
        "large replies do not arrive",
        "The operators of the server and the client should set an EDNS size of 1232, or let "
        "fragments through.",
        .rank = RANK_PATH, .family = FINDING_UPSTREAM_TIMEOUT)

/* What shows only across resolvers, responses or zones. */
FINDING(FINDING_RESOLVERS_DIFFER, "resolvers-differ", SEVERITY_WARNING, EDE_NONE, "RFC 6840 §5",
        "resolvers differ",
        "The zone's operator should remove the cause, so that every resolver gets the same "
        "result.",
        .dating = DATING_FOLLOWS)
FINDING(FINDING_CACHE_HAZARD, "cache-hazard", SEVERITY_WARNING, EDE_NONE, "RFC 6781 §4.1",
        "older caches will fail",
        "The zone's operator should bring the old key back until the time named, or ask "
        "resolvers to flush the zone.",
        .rank = RANK_ROOT_CAUSE, .dating = DATING_ENDS)
FINDING(FINDING_DENIAL_CONTRADICTED, "denial-contradicted", SEVERITY_WARNING, EDE_NONE,
        "RFC 8198 §5", "denial contradicts an answer",
        "The zone's operator must mend the signer: resolvers that reuse NSEC records will "
        "deny data that exists.",
        .rank = RANK_ROOT_CAUSE)
FINDING(FINDING_SERVERS_DISAGREE, "servers-disagree", SEVERITY_ERROR, EDE_NONE, "RFC 4035 §3.1",
        "one server disagrees",
        "The zone's operator should check that this server or node gets the current copy of "
        "the zone.",
        .resolver_hint =
            "The resolver's operator should check whether it rewrites answers, and flush the zone"
            " from its cache.")
FINDING(FINDING_SIGNATURES_STRIPPED, "signatures-stripped", SEVERITY_ERROR, 10, "RFC 4035 §3.2.1",
        "signatures stripped",
        "The forwarder's operator must make it pass DNSSEC records on, or its clients must "
        "use another.",
        .family = FINDING_RRSIG_MISSING, .rank = RANK_PATH)
FINDING(FINDING_CLOCK_SUSPECT, "clock-suspect", SEVERITY_ERROR, EDE_NONE, "RFC 4034 §3.1.5",
        "capture clock suspect",
        "Check the clock of the capturing machine, and correct for it with --time-offset.",
        .rank = RANK_ROOT_CAUSE)

/* Signatures and keys that validate, but not for everyone. */
FINDING(FINDING_RRSIG_JUST_VALID, "rrsig-just-valid", SEVERITY_INFO, EDE_NONE, "RFC 6781 §4.4.2",
        "signature only just valid",
        "The zone's operator should date signatures back by an hour or more.")
FINDING(FINDING_RRSIG_ALGORITHM_MISSING, "rrsig-algorithm-missing", SEVERITY_WARNING, EDE_NONE,
        "RFC 4035 §2.2", "an algorithm does not sign",
        "The zone's operator should sign every RRset with each algorithm of the key set, or "
        "withdraw the keys of the one that is not used.")
FINDING(FINDING_RRSIG_SPARE_FAILS, "rrsig-spare-fails", SEVERITY_WARNING, EDE_NONE, "RFC 6840 §5.4",
        "a second signature fails",
        "The zone's operator should mend or remove the signature that fails: the RRset rests "
        "on the other alone.")
FINDING(FINDING_DS_SPARE_FAILS, "ds-spare-fails", SEVERITY_WARNING, EDE_NONE, "RFC 4034 §5.1.4",
        "a second DS is wrong",
        "The zone's operator should compute that DS again, or have it withdrawn, before the "
        "key that it names is needed.")
FINDING(FINDING_REVOCATION_UNSIGNED, "revocation-unsigned", SEVERITY_WARNING, EDE_NONE,
        "RFC 5011 §2.1", "revoked key does not sign",
        "The zone's operator should sign the key set with the revoked key too, or resolvers "
        "that hold it as an anchor go on trusting it.")
FINDING(FINDING_KEY_SETS_DIFFER, "key-sets-differ", SEVERITY_WARNING, EDE_NONE, "RFC 8901 §3",
        "servers have different keys",
        "The zone's operator should have every server publish one key set: a resolver may "
        "take keys from one server and data from another.")
FINDING(FINDING_CDS_INVALID, "cds-invalid", SEVERITY_WARNING, EDE_NONE, "RFC 7344 §4.1",
        "parent must refuse the CDS",
        "The zone's operator should mend the CDS and CDNSKEY sets; until then the parent will"
        " not change the DS.")

/* A zone's names and aliases. */
FINDING(FINDING_NEGATIVE_SOA, "negative-soa", SEVERITY_WARNING, EDE_NONE, "RFC 2308 §3",
        "denial lacks its SOA",
        "The server's operator should send the zone's own SOA with every negative answer, so "
        "that resolvers can accept and cache it.",
        .rank = RANK_MINOR)
FINDING(FINDING_NXDOMAIN_INCONSISTENT, "nxdomain-inconsistent", SEVERITY_WARNING, EDE_NONE,
        "RFC 4074 §4.2", "NXDOMAIN for one type only",
        "The server's operator should answer NOERROR for a type that a name lacks: a cached "
        "NXDOMAIN hides all its types.")
FINDING(FINDING_ENT_NXDOMAIN, "ent-nxdomain", SEVERITY_WARNING, EDE_NONE, "RFC 8020 §2",
        "NXDOMAIN above a name that exists",
        "The server's operator should answer NOERROR for a name that has names below it: "
        "resolvers may stop at the NXDOMAIN.")
FINDING(FINDING_CNAME_AND_OTHER_DATA, "cname-and-other-data", SEVERITY_WARNING, EDE_NONE,
        "RFC 2181 §10.1", "CNAME beside other data",
        "The zone's operator should remove the CNAME or the other data: what a resolver "
        "answers depends on which it cached first.")
FINDING(FINDING_ALIAS_LOOP, "alias-loop", SEVERITY_ERROR, EDE_NONE, "RFC 1034 §3.6.2",
        "aliases form a loop",
        "The zone's operator must point one of the aliases at a name that has the data.")
FINDING(FINDING_DNAME_SYNTHESIS, "dname-synthesis", SEVERITY_WARNING, EDE_NONE, "RFC 6672 §3.1",
        "DNAME lacks a proper CNAME",
        "The server's operator should update it: a DNAME comes with a CNAME of the same TTL.",
        .rank = RANK_MINOR)

/* Delegations. */
FINDING(FINDING_REFERRAL_INVALID, "referral-invalid", SEVERITY_WARNING, EDE_NONE, "RFC 1034 §4.3.2",
        "improper referral",
        "The parent's operator should update the server: a referral has AA clear, and a DS "
        "question is the parent's to answer.",
        .rank = RANK_MINOR)
FINDING(FINDING_DELEGATION_MISSING, "delegation-missing", SEVERITY_ERROR, EDE_NONE,
        "RFC 1034 §4.2.2", "zone is not delegated",
        "The parent's operator must add the zone's NS records, even if one server holds both "
        "zones.")
FINDING(FINDING_LAME_DELEGATION, "lame-delegation", SEVERITY_WARNING, EDE_NONE, "RFC 1912 §2.8",
        "server is lame",
        "The zone's operator should have this server serve the zone, or take it out of the "
        "delegation.",
        .family = FINDING_UPSTREAM_TIMEOUT)
FINDING(FINDING_GLUE_MISSING, "glue-missing", SEVERITY_WARNING, EDE_NONE, "RFC 9471 §3.1",
        "referral lacks glue",
        "The zone's operator should give the parent an address for each server that is named "
        "inside the zone.")
FINDING(FINDING_GLUE_MISMATCH, "glue-mismatch", SEVERITY_WARNING, EDE_NONE, "RFC 1034 §4.2.2",
        "glue differs from the zone",
        "The zone's operator should give the parent the server's current addresses.",
        .rank = RANK_MINOR, .family = FINDING_UPSTREAM_TIMEOUT)
FINDING(FINDING_NS_MISMATCH, "ns-mismatch", SEVERITY_WARNING, EDE_NONE, "RFC 1034 §4.2.2",
        "NS sets differ",
        "The zone's operator should name the same servers in the zone and at its parent.",
        .rank = RANK_MINOR, .family = FINDING_UPSTREAM_TIMEOUT)
FINDING(FINDING_NS_NO_ADDRESS, "ns-no-address", SEVERITY_WARNING, EDE_NONE, "RFC 2181 §10.3",
        "server name has no address",
        "The zone's operator should give that name an address, or take it out of the NS set. "
        "If its domain has lapsed, whoever registers it can answer for the zone.")

/* A reply against its query. */
FINDING(FINDING_EDNS_INTOLERANT, "edns-intolerant", SEVERITY_WARNING, EDE_NONE, "RFC 6891 §6.1.2",
        "server rejects EDNS",
        "The server's operator should update it, or the firewall before it: DNSSEC needs "
        "EDNS, and unknown options must be ignored.",
        .family = FINDING_UPSTREAM_TIMEOUT)
FINDING(FINDING_OPT_INVALID, "opt-invalid", SEVERITY_WARNING, EDE_NONE, "RFC 6891 §6.1",
        "improper OPT record", "The server's operator should update it, or the firewall before it.",
        .rank = RANK_FORM)
FINDING(FINDING_COOKIE_INVALID, "cookie-invalid", SEVERITY_WARNING, EDE_NONE, "RFC 7873 §5.3",
        "improper cookie",
        "The server's operator should update it, or turn cookies off: clients discard a reply"
        " whose cookie is wrong.",
        .rank = RANK_MINOR)
FINDING(FINDING_QNAME_CASE_CHANGED, "qname-case-changed", SEVERITY_INFO, EDE_NONE, "RFC 4343 §4.1",
        "question changes case",
        "The server's operator should have it repeat the question as it was sent: resolvers "
        "that vary the case discard other replies.")
FINDING(FINDING_CLASS_MISMATCH, "class-mismatch", SEVERITY_WARNING, EDE_NONE, "RFC 1034 §3.7.1",
        "record of another class",
        "The server's operator should update it: a reply holds records of the question's "
        "class only.",
        .rank = RANK_FORM)
