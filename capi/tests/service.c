/* Scopes, verifiers and lists, with each pointer null in turn and with bad input, all on a small
 * stack. Run it in an empty folder. Usage: service SET FIXTURES, the folder tests/fixtures. */

#define _POSIX_C_SOURCE 200809L

#include <time.h>

#include "misuse.h"

#define REFUSED(code, call) CHECK((call) == FDGS_INVALID && fdgs_last_code() == FDGS_CODE_##code)
#define SAME(a, b) (strcmp(a, b) == 0)

static const uint32_t any_proof = FDGS_ACCEPT_STERN | FDGS_ACCEPT_COMPACT | FDGS_ACCEPT_SLIM;
static const FdgsSource yes = {.data = (const uint8_t *)"yes", .len = 3}, empty = {0};
static const char *set, *fixtures;
static FdgsTime now;
static pthread_t caller;

/* Epoch 1 has no dates, and members 0 and 1. Epoch 2 lasts an hour, and has members 1 and 2. */
static FdgsTracerKey *tracer;
static FdgsGroup *group;
static FdgsMemberKey *keys[3];
static const char *names[3];
static FdgsRoster *rosters[2];
static FdgsEpoch *epochs[2];
static FdgsUpdate *update;
/* The scope has a quota of 2, and the verifier takes slim proofs in both epochs. */
static FdgsScope *scope;
static FdgsVerifier *verifier;
/* Member 1 signs all with use 1: the vote with a slim proof in epoch 1, the others in epoch 2. */
static FdgsSource vote, dated_vote, compact_vote, unscoped;

static int is_zero(const void *value, size_t len) {
    const uint8_t *bytes = value;
    return bytes[0] == 0 && memcmp(bytes, bytes + 1, len - 1) == 0;
}

/* A copy on the heap, where valgrind sees any byte read past the end. */
static FdgsSource copy(FdgsSink sink) {
    return (FdgsSource){.data = memcpy(malloc(sink.len), sink.data, sink.len), .len = sink.len};
}

static void release(FdgsSource source) { free((void *)source.data); }

static ptrdiff_t read_slowly(void *context, uint8_t *buffer, size_t capacity) {
    FdgsSource *rest = context;
    size_t count = rest->len < capacity ? rest->len : capacity;
    if (count > 1000) count = 1000;
    CHECK(pthread_equal(pthread_self(), caller));
    memcpy(buffer, rest->data, count);
    rest->data += count, rest->len -= count;
    return (ptrdiff_t)count;
}
#define STREAM(source) \
    ((FdgsSource){.read = read_slowly, .context = &(FdgsSource){.data = (source).data, .len = (source).len}})

static FdgsVerifier *verifier_of(const FdgsEpoch *epoch, uint32_t policy) {
    FdgsVerifier *made;
    OK(fdgs_verifier_new(&epoch, 1, policy, &made));
    return made;
}

static FdgsSource sign(int member, int epoch, const FdgsScope *in, uint32_t use, uint32_t proof) {
    SINK(signature);
    FdgsWitness *witness;
    OK(fdgs_witness_find(rosters[epoch - 1], names[member], &witness));
    if (in) {
        EACH(fdgs_sign_scoped(P(keys[member]), P(witness), P(in), use, P(&yes), proof, P(&signature)));
    } else {
        OK(fdgs_sign(keys[member], witness, &yes, proof, &signature));
    }
    fdgs_witness_free(witness);
    return copy(signature);
}

static void found(void) {
    SINK(file);
    FdgsManager *manager;
    uint32_t index;
    uint64_t number;
    OK(fdgs_tracer_key_generate(set, 2, &tracer));
    OK(fdgs_tracer_key_write_public(tracer, &file));
    OK(fdgs_manager_create("club", FROM(file), &manager));
    OK(fdgs_manager_group(manager, &group));
    for (int i = 0; i < 3; i++) {
        OK(fdgs_member_key_generate(group, &keys[i]));
        OK(fdgs_member_key_public(keys[i], &names[i]));
        OK(fdgs_manager_join(manager, names[i], &index));
        if (i == 1) OK(fdgs_manager_publish(manager, &number));
    }
    OK(fdgs_manager_revoke(manager, "0"));
    OK(fdgs_manager_publish_dated(manager, now, 3600, &number));
    for (int i = 0; i < 2; i++) {
        OK(fdgs_manager_write_roster(manager, i + 1, &file));
        OK(fdgs_roster_read(group, FROM(file), &rosters[i]));
        OK(fdgs_roster_epoch(rosters[i], &epochs[i]));
    }
    OK(fdgs_manager_write_update(manager, 1, 2, &file));
    OK(fdgs_update_read(group, FROM(file), &update));
    fdgs_manager_free(manager);

    EACH(fdgs_scope_new(P(group), P("poll\0\xff"), 6, 2, P(&scope)));
    EACH(fdgs_scope_prepare(P(scope)));
    EACH(fdgs_verifier_new(P(((const FdgsEpoch *[]){epochs[0], epochs[1]})), 2, FDGS_ACCEPT_SLIM, P(&verifier)));
    vote = sign(1, 1, scope, 1, FDGS_PROOF_DEFAULT);
    dated_vote = sign(1, 2, scope, 1, FDGS_PROOF_SLIM);
    compact_vote = sign(1, 2, scope, 1, FDGS_PROOF_COMPACT);
    unscoped = sign(1, 2, NULL, 0, FDGS_PROOF_SLIM);
}

static void tags(void) {
    SINK(text);
    FdgsVerified first, other;
    EACH(fdgs_verifier_verify(P(verifier), scope, P(&yes), P(&vote), NULL, P(&first)));
    CHECK(first.epoch == 1 && first.proof == FDGS_PROOF_SLIM && is_zero(first.reserved, sizeof first.reserved));
    CHECK(strlen(first.tag) == 64 && strlen(first.id) == 64);
    OK(fdgs_armor(&vote, &text));
    OK(fdgs_verifier_verify(verifier, scope, &STREAM(yes), &STREAM(text), NULL, &other));
    CHECK(memcmp(&first, &other, sizeof first) == 0);
    OK(fdgs_verifier_verify(verifier, scope, &yes, &dated_vote, NULL, &other));
    CHECK(other.epoch == 2 && SAME(first.tag, other.tag) && !SAME(first.id, other.id));
    const FdgsSource others[] = {sign(1, 1, scope, 2, 0), sign(0, 1, scope, 1, 0)};
    for (int i = 0; i < 2; i++) {
        OK(fdgs_verifier_verify(verifier, scope, &yes, &others[i], NULL, &other));
        CHECK(!SAME(first.tag, other.tag));
        release(others[i]);
    }
    OK(fdgs_verifier_verify(verifier, NULL, &yes, &unscoped, NULL, &other));
    CHECK(SAME(other.tag, "") && strlen(other.id) == 64);

    /* A name goes on past a NUL, and the quota is part of the scope. */
    FdgsScope *shorter, *larger;
    OK(fdgs_scope_new(group, "poll", 4, 2, &shorter));
    OK(fdgs_scope_new(group, "poll\0\xff", 6, 3, &larger));
    REFUSED(WRONG_SCOPE, fdgs_verifier_verify(verifier, shorter, &yes, &vote, NULL, &other));
    CHECK(is_zero(&other, sizeof other));
    REFUSED(WRONG_SCOPE, fdgs_verifier_verify(verifier, larger, &yes, &vote, NULL, &other));
    REFUSED(WRONG_SCOPE, fdgs_verifier_verify(verifier, NULL, &yes, &vote, NULL, &other));
    REFUSED(WRONG_SCOPE, fdgs_verifier_verify(verifier, scope, &yes, &unscoped, NULL, &other));
    REFUSED(WRONG_SCOPE, fdgs_verify(epochs[0], &yes, &vote));
    fdgs_scope_free(shorter), fdgs_scope_free(larger);
}

static void bad_arguments(void) {
    static char name[4097];
    FdgsScope *none = scope;
    FdgsVerifier *nobody = verifier;
    FdgsWitness *witness;
    FdgsVerified verified;
    FAILS(FDGS_BAD_ARGUMENT, "not 0", fdgs_scope_new(group, NULL, 0, 1, &none));
    CHECK(!none && fdgs_last_code() == FDGS_CODE_NONE);
    FAILS(FDGS_BAD_ARGUMENT, "not 4097", fdgs_scope_new(group, name, sizeof name, 1, &none));
    FAILS(FDGS_BAD_ARGUMENT, "longer", fdgs_scope_new(group, name, SIZE_MAX, 1, &none));
    const uint32_t quotas[] = {0, 257, UINT32_MAX}, uses[] = {0, 3, UINT32_MAX};
    OK(fdgs_witness_find(rosters[0], "1", &witness));
    for (int i = 0; i < 3; i++) {
        FdgsSink sink = {.len = 1};
        FAILS(FDGS_BAD_ARGUMENT, "quota", fdgs_scope_new(group, name, 1, quotas[i], &none));
        FAILS(FDGS_BAD_ARGUMENT, "the use", fdgs_sign_scoped(keys[1], witness, scope, uses[i], &yes, 0, &sink));
        CHECK(sink.len == 0);
    }
    FAILS(FDGS_BAD_ARGUMENT, "FDGS_PROOF_", fdgs_sign_scoped(keys[1], witness, scope, 1, &yes, FDGS_ACCEPT_SLIM, &(FdgsSink){0}));
    FAILS(FDGS_IO, "write callback", fdgs_sign_scoped(keys[1], witness, scope, 1, &empty, 0, &(FdgsSink){.write = write_fails}));
    fdgs_witness_free(witness);

    const FdgsEpoch *epoch = epochs[0];
    FAILS(FDGS_BAD_ARGUMENT, "FDGS_ACCEPT_", fdgs_verifier_new(&epoch, 1, FDGS_PROOF_SLIM, &nobody));
    CHECK(!nobody);
    FAILS(FDGS_BAD_ARGUMENT, "FDGS_ACCEPT_", fdgs_verifier_new(&epoch, 1, UINT32_MAX, &nobody));
    FAILS(FDGS_BAD_ARGUMENT, "at least one", fdgs_verifier_new(&epoch, 1, FDGS_DATED, &nobody));
    FAILS(FDGS_BAD_ARGUMENT, "no epoch", fdgs_verifier_new(NULL, 0, any_proof, &nobody));
    FAILS(FDGS_BAD_ARGUMENT, "longer", fdgs_verifier_new(&epoch, SIZE_MAX, any_proof, &nobody));
    FAILS(FDGS_NULL_POINTER, "an epoch", fdgs_verifier_new((const FdgsEpoch *[]){epoch, NULL}, 2, any_proof, &nobody));
    FAILS(FDGS_BAD_ARGUMENT, "clock", fdgs_verifier_verify(verifier, scope, &yes, &vote, &(FdgsTime){UINT64_MAX}, &verified));
}

static void policies(void) {
    FdgsVerifier *early = verifier_of(epochs[0], any_proof | FDGS_DATED);
    FdgsVerifier *late = verifier_of(epochs[1], FDGS_ACCEPT_COMPACT | FDGS_DATED);
    FdgsVerified verified;
    OK(fdgs_verifier_verify(late, scope, &yes, &compact_vote, &now, &verified));
    CHECK(verified.proof == FDGS_PROOF_COMPACT);
    REFUSED(PROOF_NOT_ACCEPTED, fdgs_verifier_verify(late, scope, &yes, &dated_vote, NULL, &verified));
    REFUSED(PROOF_NOT_ACCEPTED, fdgs_verifier_verify(verifier, scope, &yes, &compact_vote, NULL, &verified));
    REFUSED(UNDATED_EPOCH, fdgs_verifier_verify(early, scope, &yes, &vote, NULL, &verified));
    REFUSED(FUTURE_EPOCH, fdgs_verifier_verify(early, scope, &yes, &dated_vote, NULL, &verified));
    REFUSED(EXPIRED, fdgs_verifier_verify(verifier, scope, &yes, &dated_vote, &(FdgsTime){now + 7200}, &verified));
    REFUSED(NOT_YET_VALID, fdgs_verifier_verify(verifier, scope, &yes, &dated_vote, &(FdgsTime){0}, &verified));
    REFUSED(FORGED, fdgs_verifier_verify(verifier, scope, &empty, &vote, NULL, &verified));
    REFUSED(MALFORMED, fdgs_verifier_verify(verifier, scope, &yes, &empty, NULL, &verified));
    REFUSED(STALE_EPOCH, fdgs_verifier_verify(late, scope, &yes, &vote, NULL, &verified));
    CHECK(SAME(fdgs_code_name(fdgs_last_code()), "stale-epoch") && SAME(fdgs_code_name(UINT32_MAX), "unknown"));

    uint64_t in_scope, in_none, of_group;
    EACH(fdgs_verifier_max_signature_len(P(verifier), scope, P(&in_scope)));
    OK(fdgs_verifier_max_signature_len(verifier, NULL, &in_none));
    OK(fdgs_group_max_len(group, FDGS_SIGNATURE, FDGS_PROOF_SLIM, &of_group));
    CHECK(vote.len <= in_scope && in_scope < 2 * vote.len && in_none < in_scope && in_none == of_group);
    fdgs_verifier_free(early), fdgs_verifier_free(late);
}

static void many(void) {
    const FdgsSource broken = {.read = read_returns, .context = &(ptrdiff_t){-1}};
    const FdgsPair pairs[] = {
        {scope, yes, vote}, {NULL, STREAM(yes), STREAM(unscoped)}, {scope, yes, compact_vote},
        {scope, STREAM(yes), dated_vote}, {scope, yes, broken}, {scope, {.len = 1}, vote}, {0},
    };
    const struct { FdgsStatus status; FdgsCode code; uint64_t epoch; } wanted[] = {
        {FDGS_OK, 0, 1}, {FDGS_OK, 0, 2}, {FDGS_INVALID, FDGS_CODE_PROOF_NOT_ACCEPTED, 0},
        {FDGS_OK, 0, 2}, {FDGS_IO, 0, 0}, {FDGS_NULL_POINTER, 0, 0}, {FDGS_INVALID, FDGS_CODE_MALFORMED, 0},
    };
    FdgsVerdict verdicts[7];
    FAILS(FDGS_IO, "pairs[4]: the read callback", fdgs_verifier_verify_many(verifier, pairs, 7, verdicts));
    for (int i = 0; i < 7; i++) {
        CHECK(verdicts[i].status == wanted[i].status && verdicts[i].code == wanted[i].code);
        CHECK(verdicts[i].verified.epoch == wanted[i].epoch);
    }
    CHECK(*verdicts[0].verified.tag && SAME(verdicts[0].verified.tag, verdicts[3].verified.tag));
    EACH(fdgs_verifier_verify_many(P(verifier), P(pairs), 1, P(verdicts)));
    OK(fdgs_verifier_verify_many(verifier, NULL, 0, NULL));
    FAILS(FDGS_BAD_ARGUMENT, "longer", fdgs_verifier_verify_many(verifier, pairs, SIZE_MAX, verdicts));

    /* A call that fails as a whole leaves no verdict that reads as valid. */
    FAILS(FDGS_NULL_POINTER, "verifier", fdgs_verifier_verify_many(NULL, pairs, 2, verdicts));
    CHECK(verdicts[0].status == FDGS_NULL_POINTER && verdicts[1].status == FDGS_NULL_POINTER);

    /* More pairs than the library takes in hand at once, of which only the last is valid. */
    enum { COUNT = 1026 };
    FdgsPair *crowd = calloc(COUNT, sizeof *crowd);
    FdgsVerdict *results = malloc(COUNT * sizeof *results);
    crowd[COUNT - 1] = pairs[0];
    REFUSED(MALFORMED, fdgs_verifier_verify_many(verifier, crowd, COUNT, results));
    CHECK(strstr(fdgs_last_error(), "pairs[0]: "));
    for (int i = 0; i < COUNT; i++) CHECK(results[i].status == (i == COUNT - 1 ? FDGS_OK : FDGS_INVALID));
    free(crowd), free(results);
}

/* Checks and frees a finding about the slim vote. */
static void finds(FdgsFinding finding, uint32_t member, uint32_t proof) {
    uint32_t index;
    const char *key;
    OK(fdgs_member_index(finding.member, &index));
    OK(fdgs_member_public_key(finding.member, &key));
    CHECK(index == member && SAME(key, names[member]) && finding.proof == proof);
    CHECK(finding.signature.proof == FDGS_PROOF_SLIM && finding.signature.epoch == 1);
    CHECK(strlen(finding.signature.tag) == 64);
    fdgs_member_free(finding.member);
}

static void disputes(void) {
    SINK(opening); SINK(denial);
    /* The epoch has no dates, which a dispute passes over. */
    FdgsVerifier *court = verifier_of(epochs[0], any_proof | FDGS_DATED);
    const FdgsRoster *roster = rosters[0];
    const uint32_t compact = FDGS_PROOF_COMPACT;
    FdgsFinding it;
    EACH(fdgs_verifier_trace(P(court), P(tracer), P(roster), scope, P(&yes), P(&vote), compact, P(&opening), P(&it)));
    finds(it, 1, compact);
    EACH(fdgs_verifier_judge(P(court), scope, P(&yes), P(&vote), P(FROM(opening)), P(&it)));
    finds(it, 1, compact);
    EACH(fdgs_verifier_deny(P(court), P(tracer), P(roster), scope, P(&yes), P(&vote), P(names[0]), 0, P(&denial), P(&it)));
    finds(it, 0, FDGS_PROOF_SLIM);
    EACH(fdgs_verifier_judge_denial(P(court), scope, P(&yes), P(&vote), P(FROM(denial)), P("0"), P(&it)));
    finds(it, 0, FDGS_PROOF_SLIM);

    REFUSED(PROOF_NOT_ACCEPTED, fdgs_verifier_judge(verifier, scope, &yes, &vote, FROM(opening), &it));
    CHECK(is_zero(&it, sizeof it));
    REFUSED(WRONG_SCOPE, fdgs_verifier_judge(court, NULL, &yes, &vote, FROM(opening), &it));
    REFUSED(WRONG_MEMBER, fdgs_verifier_judge_denial(court, scope, &yes, &vote, FROM(denial), "1", &it));
    REFUSED(PROOF_NOT_ACCEPTED, fdgs_verifier_trace(verifier, tracer, rosters[1], scope, &yes, &compact_vote, 0, &opening, &it));
    FAILS(FDGS_BAD_ARGUMENT, "not accepted", fdgs_verifier_trace(verifier, tracer, roster, scope, &yes, &vote, compact, &opening, &it));
    CHECK(opening.len == 0);
    FAILS(FDGS_BAD_INPUT, "epoch", fdgs_verifier_trace(verifier, tracer, rosters[1], scope, &yes, &vote, 0, &opening, &it));
    CHECK(fdgs_verifier_deny(court, tracer, roster, scope, &yes, &vote, "1", 0, &denial, &it) == FDGS_IS_SIGNER);
    FdgsSink query = {0};
    FAILS(FDGS_SHORT_BUFFER, "opening", fdgs_verifier_trace(verifier, tracer, rosters[1], NULL, &yes, &unscoped, 0, &query, &it));
    CHECK(query.len > 0 && is_zero(&it, sizeof it));
    fdgs_verifier_free(court);
}

/* Adds the index to a string, and after it a dash if there is no key. A full string is a failure. */
static int note(void *context, uint32_t index, const char *key) {
    char *text = context;
    CHECK(pthread_equal(pthread_self(), caller) && index < 3 && (!key || SAME(key, names[index])));
    sprintf(text + strlen(text), key ? "%u" : "%u-", (unsigned)index);
    return strlen(text) > 5;
}

static void lists(void) {
    char text[16] = "";
    EACH(fdgs_roster_members(P(rosters[1]), P(note), text));
    EACH(fdgs_update_members(P(update), P(note), text));
    EACH(fdgs_update_revoked(P(update), P(note), text));
    CHECK(SAME(text, "1220-"));
    FAILS(FDGS_IO, "visit callback", fdgs_roster_members(rosters[0], note, text));
    CHECK(SAME(text, "1220-0"));
}

/* The file at this `name` among the fixtures. It lasts until the next call. */
static const FdgsSource *stored(const char *name) {
    static uint8_t bytes[ROOM];
    static FdgsSource source = {.data = bytes};
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", fixtures, name);
    FILE *file = fopen(path, "rb");
    CHECK(file);
    source.len = fread(bytes, 1, ROOM, file);
    CHECK(feof(file) && fclose(file) == 0);
    return &source;
}

static void stored_files(void) {
    SINK(text); SINK(file);
    const FdgsSource message = {.data = (const uint8_t *)"known answer", .len = 12};
    FdgsGroup *other;
    FdgsEpoch *epoch;
    FdgsScope *foreign;
    FdgsVerified verified;
    OK(fdgs_group_read(stored("lp/club/group.pub"), &other));
    OK(fdgs_epoch_read(other, stored("lp/e1.epoch"), &epoch));
    OK(fdgs_scope_new(other, "poll\0\xff", 6, 2, &foreign));
    FdgsVerifier *stern = verifier_of(epoch, FDGS_ACCEPT_STERN);
    fdgs_epoch_free(epoch), fdgs_group_free(other);
    OK(fdgs_verifier_verify(stern, NULL, &message, stored("lp/stern.sig"), NULL, &verified));
    CHECK(verified.proof == FDGS_PROOF_STERN && strspn(verified.id, "0123456789abcdef") == 64);
    REFUSED(WRONG_GROUP, fdgs_verifier_verify(stern, foreign, &yes, &vote, NULL, &verified));
    FAILS(FDGS_BAD_ARGUMENT, "scope belongs", fdgs_verifier_verify(verifier, foreign, &yes, &vote, NULL, &verified));

    /* The key of a group with binomial noise has format version 3. */
    OK(fdgs_group_read(stored("binomial/club/group.pub"), &other));
    OK(fdgs_epoch_read(other, stored("binomial/e1.epoch"), &epoch));
    FdgsVerifier *slim = verifier_of(epoch, FDGS_ACCEPT_SLIM);
    OK(fdgs_verifier_verify(slim, NULL, &message, stored("binomial/slim.sig"), NULL, &verified));
    fdgs_verifier_free(slim), fdgs_epoch_free(epoch), fdgs_group_free(other);

    /* The proof of a statement, whose kind is 15, can be sent as text, and is nothing else here. */
    const FdgsSource *proof = stored("v3/slim.proof");
    uint64_t len;
    OK(fdgs_armor(proof, &text));
    OK(fdgs_dearmor(FROM(text), &file));
    CHECK(file.len == proof->len && memcmp(file.data, proof->data, file.len) == 0);
    REFUSED(MALFORMED, fdgs_verifier_verify(stern, NULL, &yes, proof, NULL, &verified));
    CHECK(strstr(fdgs_last_error(), "found a proof"));
    FAILS(FDGS_BAD_INPUT, "found a proof", fdgs_group_read(proof, &other));
    FAILS(FDGS_BAD_ARGUMENT, "found a proof", fdgs_key_seal(proof, "sesame", &file));
    FAILS(FDGS_BAD_ARGUMENT, "no signature, opening or denial", fdgs_group_max_len(group, 15, 0, &len));
    fdgs_scope_free(foreign), fdgs_verifier_free(stern);
}

static void *call_everything(void *unused) {
    caller = pthread_self(), now = (FdgsTime)time(NULL);
    found(), tags(), bad_arguments(), policies(), many(), disputes(), lists(), stored_files();

    release(vote), release(dated_vote), release(compact_vote), release(unscoped);
    fdgs_group_free(group), fdgs_tracer_key_free(tracer), fdgs_update_free(update);
    for (int i = 0; i < 3; i++) fdgs_member_key_free(keys[i]);
    for (int i = 0; i < 2; i++) fdgs_roster_free(rosters[i]), fdgs_epoch_free(epochs[i]);
    fdgs_scope_free(scope), fdgs_scope_free(NULL), fdgs_verifier_free(verifier), fdgs_verifier_free(NULL);
    return unused;
}

int main(int argc, char **argv) {
    CHECK(argc == 3);
    set = argv[1], fixtures = argv[2];
    /* Programs are compiled with these layouts, so none may change. */
    CHECK(sizeof(FdgsVerified) == 192 && sizeof(FdgsVerdict) == 200);
    CHECK(sizeof(void *) != 8 || (sizeof(FdgsFinding) == 224 && sizeof(FdgsPair) == 72));
    on_a_small_stack(call_everything, NULL);
    puts("scopes, verifiers and lists work, and their bad input gets errors");
    return 0;
}
