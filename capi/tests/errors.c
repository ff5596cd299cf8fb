/* Calls every function with each pointer null in turn, with short buffers and with bad input.
 * Run it in an empty folder. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fdgs.h"

#define CHECK(condition) \
    ((condition) ? (void)0 \
                 : (fprintf(stderr, "line %d: %s\n%s\n", __LINE__, #condition, fdgs_last_error()), exit(1)))
#define OK(call) CHECK((call) == FDGS_OK)
#define FAILS(status, words, call) CHECK((call) == (status) && strstr(fdgs_last_error(), words))

/* Makes the call once for each P(...) in it with that argument null, and then with none null. */
static int null_at, seen;
#define P(pointer) (nullify() ? NULL : (pointer))
#define EACH(call) \
    for (null_at = 0;; null_at++) { \
        seen = 0; \
        FdgsStatus status = (call); \
        if (null_at == seen) { OK(status); break; } \
        FAILS(FDGS_NULL_POINTER, "is null", status); \
    }
static int nullify(void) { return seen++ == null_at; }

#define ROOM (1 << 21)
#define SINK(name) static uint8_t name##_bytes[ROOM]; FdgsSink name = {.data = name##_bytes, .capacity = ROOM}
#define FROM(sink) (&(FdgsSource){.data = (sink).data, .len = (sink).len})

static ptrdiff_t read_returns(void *result, uint8_t *buffer, size_t capacity) {
    (void)buffer, (void)capacity;
    return *(ptrdiff_t *)result;
}

static int write_fails(void *context, const uint8_t *bytes, size_t len) {
    (void)context, (void)bytes, (void)len;
    return 1;
}

int main(void) {
    const FdgsSource message = {.data = (const uint8_t *)"hello", .len = 5}, empty = {0};
    const uint32_t proof = FDGS_PROOF_COMPACT;
    SINK(file); SINK(signature); SINK(opening); SINK(denial);
    FdgsTracerKey *new_tracer, *tracer;
    FdgsManager *manager, *again;
    FdgsGroup *new_group, *group;
    FdgsMemberKey *new_key, *key, *other;
    FdgsRoster *in_memory, *roster;
    FdgsEpoch *of_roster, *epoch;
    FdgsWitness *found, *witness, *no_witness;
    FdgsMember *traced, *judged, *nobody;
    const char *text, *own, *others;
    uint32_t index;
    uint64_t number;

    FAILS(FDGS_BAD_ARGUMENT, "threads", fdgs_set_threads(0));
    OK(fdgs_set_threads(2));
    CHECK(fdgs_set_threads(2) == FDGS_BAD_ARGUMENT);
    CHECK(strcmp(fdgs_status_message(-1), "unknown status") == 0);

    EACH(fdgs_tracer_key_generate(P("toy"), 2, P(&new_tracer)));
    EACH(fdgs_tracer_key_write_public(P(new_tracer), P(&file)));
    EACH(fdgs_manager_create(P("club"), P(FROM(file)), P(&manager)));
    CHECK(fdgs_manager_open("club", &again) == FDGS_BUSY && !again);
    fdgs_manager_free(manager);
    EACH(fdgs_manager_open(P("club"), P(&manager)));
    EACH(fdgs_manager_group(P(manager), P(&new_group)));
    EACH(fdgs_group_write(P(new_group), P(&file)));
    EACH(fdgs_group_read(P(FROM(file)), P(&group)));
    EACH(fdgs_group_prepare(P(group)));
    EACH(fdgs_group_warning(P(group), P(&text)));
    CHECK(text && strstr(text, "toy"));
    EACH(fdgs_tracer_key_write(P(new_tracer), P(&file)));
    EACH(fdgs_tracer_key_read(P(group), P(FROM(file)), P(&tracer)));

    EACH(fdgs_member_key_generate(P(group), P(&new_key)));
    EACH(fdgs_member_key_write(P(new_key), P(&file)));
    EACH(fdgs_member_key_read(P(group), P(FROM(file)), P(&key)));
    EACH(fdgs_member_key_public(P(key), P(&own)));
    OK(fdgs_member_key_generate(group, &other));
    OK(fdgs_member_key_public(other, &others));
    OK(fdgs_manager_join(manager, others, &index));
    EACH(fdgs_manager_join(P(manager), P(own), P(&index)));
    EACH(fdgs_manager_publish(P(manager), P(&number)));
    CHECK(index == 1 && number == 1);
    EACH(fdgs_manager_revoke(P(manager), P("0")));
    OK(fdgs_manager_publish(manager, &number));
    EACH(fdgs_manager_latest_epoch(P(manager), P(&number)));
    CHECK(number == 2);

    EACH(fdgs_manager_write_roster(P(manager), 1, P(&file)));
    EACH(fdgs_roster_read(P(group), P(FROM(file)), P(&in_memory)));
    FILE *stored = fopen("roster", "wb");
    CHECK(stored && fwrite(file.data, 1, file.len, stored) == file.len && fclose(stored) == 0);
    EACH(fdgs_roster_open(P(group), P("roster"), P(&roster)));
    EACH(fdgs_roster_check(P(roster)));
    EACH(fdgs_roster_epoch(P(in_memory), P(&of_roster)));
    EACH(fdgs_epoch_number(P(of_roster), P(&number)));
    CHECK(number == 1);
    EACH(fdgs_manager_write_epoch(P(manager), 1, P(&file)));
    EACH(fdgs_epoch_read(P(group), P(FROM(file)), P(&epoch)));
    EACH(fdgs_witness_find(P(roster), P(own), P(&found)));
    EACH(fdgs_witness_write(P(found), P(&file)));
    EACH(fdgs_witness_read(P(group), P(FROM(file)), P(&witness)));

    EACH(fdgs_sign(P(key), P(witness), P(&message), proof, P(&signature)));
    EACH(fdgs_verify(P(epoch), P(&message), P(FROM(signature))));
    EACH(fdgs_trace(P(tracer), P(roster), P(&message), P(FROM(signature)), 0, P(&opening), P(&traced)));
    EACH(fdgs_judge(P(epoch), P(&message), P(FROM(signature)), P(FROM(opening)), P(&judged)));
    EACH(fdgs_deny(P(tracer), P(roster), P(&message), P(FROM(signature)), P(others), 0, P(&denial)));
    EACH(fdgs_judge_denial(P(epoch), P(&message), P(FROM(signature)), P(FROM(denial)), P("0")));
    EACH(fdgs_member_index(P(traced), P(&index)));
    EACH(fdgs_member_public_key(P(judged), P(&text)));
    CHECK(index == 1 && strcmp(text, own) == 0);
    const size_t lengths[] = {signature.len, opening.len, denial.len};
    for (uint32_t i = 0; i < 3; i++) {
        EACH(fdgs_group_max_len(P(group), FDGS_SIGNATURE + i, proof, P(&number)));
        CHECK(lengths[i] <= number && number < 2 * lengths[i]);
    }
    FAILS(FDGS_BAD_ARGUMENT, "kind", fdgs_group_max_len(group, 0, proof, &number));

    /* Buffers on the heap, so that valgrind sees any byte written past their end. */
    FdgsSink query = {0};
    FAILS(FDGS_SHORT_BUFFER, "room for 0", fdgs_group_write(group, &query));
    for (size_t missing = 0; missing < 2; missing++) {
        FdgsSink sink = {.data = malloc(query.len - missing), .capacity = query.len - missing};
        CHECK(fdgs_group_write(group, &sink) == (missing ? FDGS_SHORT_BUFFER : FDGS_OK));
        CHECK(sink.len == query.len);
        FAILS(FDGS_SHORT_BUFFER, "signature", fdgs_sign(key, witness, &empty, FDGS_PROOF_STERN, &sink));
        CHECK(sink.len > sink.capacity);
        free(sink.data);
    }
    CHECK(fdgs_trace(tracer, roster, &message, FROM(signature), 0, &query, &nobody) == FDGS_SHORT_BUFFER);
    CHECK(!nobody);
    FAILS(FDGS_NULL_POINTER, "out->data", fdgs_group_write(group, &(FdgsSink){.capacity = 1}));
    FAILS(FDGS_NULL_POINTER, "message->data", fdgs_verify(epoch, &(FdgsSource){.len = 1}, &empty));
    FAILS(FDGS_BAD_ARGUMENT, "longer", fdgs_verify(epoch, &empty, &(FdgsSource){.data = file.data, .len = SIZE_MAX}));

    /* A callback that fails, or claims too much, is no verdict on the signature. */
    ptrdiff_t results[] = {-1, PTRDIFF_MAX};
    for (int i = 0; i < 2; i++) {
        FdgsSource broken = {.read = read_returns, .context = &results[i]};
        FAILS(FDGS_IO, "read callback", fdgs_verify(epoch, &message, &broken));
    }
    FAILS(FDGS_IO, "write callback", fdgs_sign(key, witness, &message, 0, &(FdgsSink){.write = write_fails}));

    CHECK(fdgs_verify(epoch, &empty, FROM(signature)) == FDGS_INVALID);
    CHECK(fdgs_verify(epoch, &message, &empty) == FDGS_INVALID);
    CHECK(fdgs_judge(epoch, &message, FROM(signature), FROM(denial), &nobody) == FDGS_INVALID);
    CHECK(fdgs_judge_denial(epoch, &message, FROM(signature), FROM(denial), own) == FDGS_INVALID);
    CHECK(fdgs_deny(tracer, roster, &message, FROM(signature), own, 0, &file) == FDGS_IS_SIGNER);
    FAILS(FDGS_BAD_ARGUMENT, "FDGS_PROOF_", fdgs_sign(key, witness, &message, 9, &file));
    FAILS(FDGS_BAD_INPUT, "another member", fdgs_sign(other, witness, &message, proof, &file));
    FAILS(FDGS_BAD_INPUT, "found a signature", fdgs_witness_read(group, FROM(signature), &no_witness));
    FAILS(FDGS_BAD_INPUT, "public key", fdgs_witness_find(roster, "alice", &no_witness));
    FAILS(FDGS_BAD_ARGUMENT, "UTF-8", fdgs_witness_find(roster, "\xff", &no_witness));
    FAILS(FDGS_REFUSED, "already registered", fdgs_manager_join(manager, own, &index));
    FAILS(FDGS_REFUSED, "nothing to publish", fdgs_manager_publish(manager, &number));
    FAILS(FDGS_NOT_A_MEMBER, "index 3", fdgs_manager_revoke(manager, "3"));
    FAILS(FDGS_BAD_ARGUMENT, "epoch 3", fdgs_manager_write_epoch(manager, 3, &file));

    fdgs_tracer_key_free(new_tracer), fdgs_tracer_key_free(tracer), fdgs_tracer_key_free(NULL);
    fdgs_manager_free(manager), fdgs_manager_free(NULL);
    fdgs_group_free(new_group), fdgs_group_free(group), fdgs_group_free(NULL);
    fdgs_member_key_free(new_key), fdgs_member_key_free(key), fdgs_member_key_free(other);
    fdgs_member_key_free(NULL);
    fdgs_roster_free(in_memory), fdgs_roster_free(roster), fdgs_roster_free(NULL);
    fdgs_epoch_free(of_roster), fdgs_epoch_free(epoch), fdgs_epoch_free(NULL);
    fdgs_witness_free(found), fdgs_witness_free(witness), fdgs_witness_free(NULL);
    fdgs_member_free(traced), fdgs_member_free(judged), fdgs_member_free(NULL);
    FAILS(FDGS_BAD_ARGUMENT, "depth", fdgs_tracer_key_generate("toy", 33, &tracer));
    puts("null pointers, short buffers and bad input all get errors");
    return 0;
}
