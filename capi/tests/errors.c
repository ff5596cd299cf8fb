/* Calls every function that service.c does not, with each pointer null in turn, with short buffers
 * and with bad input, all on a small stack. Run it in an empty folder.
 * Usage: errors SET */

#define _POSIX_C_SOURCE 200809L

#include <time.h>

#include "misuse.h"

static const FdgsSource message = {.data = (const uint8_t *)"hello", .len = 5}, empty = {0};
static const uint32_t proof = FDGS_PROOF_SLIM;

static int same(FdgsSink a, FdgsSink b) { return a.len == b.len && memcmp(a.data, b.data, a.len) == 0; }

/* The club has two epochs, `key` is in both with index 1, and member 0 left with the second. */
static void updates(const FdgsManager *manager, const FdgsGroup *group, const FdgsRoster *first) {
    SINK(file); SINK(wanted);
    FdgsUpdate *update, *founding;
    FdgsWitness *old, *revoked, *refreshed, *joined, *none;
    FdgsRoster *second;
    FdgsEpoch *epoch;
    uint64_t since;
    uint32_t is_alone;
    OK(fdgs_witness_find(first, "1", &old));
    OK(fdgs_witness_find(first, "0", &revoked));
    EACH(fdgs_manager_write_update(P(manager), 1, 2, P(&file)));
    EACH(fdgs_update_read(P(group), P(FROM(file)), P(&update)));
    EACH(fdgs_update_since(P(update), P(&since)));
    CHECK(since == 1);
    file.data[file.len - 1] ^= 1;
    CHECK(fdgs_update_read(group, FROM(file), &founding) == FDGS_BAD_INPUT);

    EACH(fdgs_update_write_roster(P(update), P(first), P(&file)));
    OK(fdgs_manager_write_roster(manager, 2, &wanted));
    CHECK(same(file, wanted));
    OK(fdgs_roster_read(group, FROM(file), &second));
    EACH(fdgs_update_epoch(P(update), P(&epoch)));
    EACH(fdgs_epoch_write(P(epoch), P(&file)));
    OK(fdgs_manager_write_epoch(manager, 2, &wanted));
    CHECK(same(file, wanted));

    EACH(fdgs_update_refresh(P(update), P(old), P(&refreshed)));
    EACH(fdgs_witness_is_alone(P(old), P(&is_alone)));
    CHECK(!is_alone);
    OK(fdgs_witness_is_alone(refreshed, &is_alone));
    CHECK(is_alone);
    FAILS(FDGS_NOT_A_MEMBER, "revoked", fdgs_update_refresh(update, revoked, &none));
    OK(fdgs_manager_write_update(manager, 0, 1, &file));
    OK(fdgs_update_read(group, FROM(file), &founding));
    EACH(fdgs_update_witness(P(founding), P("1"), P(&joined)));
    OK(fdgs_witness_write(joined, &file));
    OK(fdgs_witness_write(old, &wanted));
    CHECK(same(file, wanted));
    FAILS(FDGS_STALE, "older", fdgs_update_refresh(founding, refreshed, &none));

    fdgs_update_free(update), fdgs_update_free(founding), fdgs_update_free(NULL);
    fdgs_witness_free(old), fdgs_witness_free(revoked), fdgs_witness_free(refreshed);
    fdgs_witness_free(joined), fdgs_roster_free(second), fdgs_epoch_free(epoch);
}

static FdgsWitness *publish_for_an_hour(const FdgsManager *manager, const FdgsGroup *group, FdgsTime issued) {
    SINK(file);
    FdgsRoster *roster;
    FdgsWitness *witness;
    uint64_t number;
    EACH(fdgs_manager_publish_dated(P(manager), issued, 3600, P(&number)));
    OK(fdgs_manager_write_roster(manager, number, &file));
    OK(fdgs_roster_read(group, FROM(file), &roster));
    OK(fdgs_witness_find(roster, "1", &witness));
    fdgs_roster_free(roster);
    return witness;
}

static void expiry(const FdgsManager *manager, const FdgsGroup *group, const FdgsMemberKey *key, const FdgsEpoch *first) {
    SINK(signature); SINK(root); SINK(other_root);
    const FdgsTime now = (FdgsTime)time(NULL);
    FdgsWitness *expired = publish_for_an_hour(manager, group, now - 7200);
    FdgsWitness *current = publish_for_an_hour(manager, group, now);
    FdgsEpoch *epoch;
    FdgsWindow *window, *narrow;
    FdgsDates dates;
    uint64_t number;
    FAILS(FDGS_BAD_ARGUMENT, "issued", fdgs_manager_publish_dated(manager, UINT64_MAX, 1, &number));
    EACH(fdgs_witness_epoch(P(current), P(&epoch)));
    EACH(fdgs_epoch_dates(P(epoch), P(&dates)));
    CHECK(dates.issued == now && dates.expires == now + 3600);
    OK(fdgs_epoch_dates(first, &dates));
    CHECK(dates.issued == 0 && dates.expires == 0);
    EACH(fdgs_epoch_root(P(epoch), P(&root)));
    OK(fdgs_epoch_root(first, &other_root));
    CHECK(root.len == other_root.len && !same(root, other_root));

    FAILS(FDGS_STALE, "expired", fdgs_sign(key, expired, &message, proof, &signature));
    OK(fdgs_sign(key, current, &message, proof, &signature));
    OK(fdgs_verify(epoch, &message, FROM(signature)));
    EACH(fdgs_verify_at(P(epoch), P(&message), P(FROM(signature)), now));
    FAILS(FDGS_INVALID, "expired", fdgs_verify_at(epoch, &message, FROM(signature), now + 7200));

    EACH(fdgs_window_new(P(((const FdgsEpoch *[]){first, epoch})), 2, P(&window)));
    EACH(fdgs_window_verify_at(P(window), P(&message), P(FROM(signature)), now, P(&number)));
    CHECK(number == 4);
    FAILS(FDGS_INVALID, "not yet", fdgs_window_verify_at(window, &message, FROM(signature), now - 7200, &number));
    FAILS(FDGS_NULL_POINTER, "an epoch", fdgs_window_new((const FdgsEpoch *[]){first, NULL}, 2, &narrow));
    CHECK(fdgs_window_new(&first, 0, &narrow) == FDGS_BAD_ARGUMENT);
    OK(fdgs_window_new(&first, 1, &narrow));
    FAILS(FDGS_INVALID, "epoch 4", fdgs_window_verify_at(narrow, &message, FROM(signature), now, &number));

    fdgs_window_free(window), fdgs_window_free(narrow), fdgs_window_free(NULL);
    fdgs_witness_free(expired), fdgs_witness_free(current), fdgs_epoch_free(epoch);
}

/* Each use of a passphrase is slow by design, so there are as few as will do. */
static void passphrases(const FdgsGroup *group, const FdgsMemberKey *key, const FdgsTracerKey *tracer) {
    SINK(plain); SINK(sealed); SINK(unsealed);
    FdgsMemberKey *none;
    FdgsManager *manager;
    uint64_t number;
    OK(fdgs_member_key_write(key, &plain));
    FAILS(FDGS_BAD_ARGUMENT, "passphrase", fdgs_key_seal(FROM(plain), "", &sealed));
    EACH(fdgs_key_seal(P(FROM(plain)), P("caf\xe9"), P(&sealed)));
    FAILS(FDGS_PASSPHRASE, "sealed", fdgs_member_key_read(group, FROM(sealed), &none));
    FAILS(FDGS_PASSPHRASE, "wrong", fdgs_key_unseal(FROM(sealed), "cafe", &unsealed));
    EACH(fdgs_key_unseal(P(FROM(sealed)), P("caf\xe9"), P(&unsealed)));
    CHECK(same(plain, unsealed));

    OK(fdgs_tracer_key_write_public(tracer, &plain));
    EACH(fdgs_manager_create_sealed(P("sealed"), P(FROM(plain)), P("sesame"), P(&manager)));
    fdgs_manager_free(manager);
    OK(fdgs_manager_open("sealed", &manager));
    FAILS(FDGS_PASSPHRASE, "sealed", fdgs_manager_publish_dated(manager, 1, 1, &number));
    EACH(fdgs_manager_unlock(P(manager), P("sesame")));
    EACH(fdgs_manager_remove_passphrase(P(manager)));
    fdgs_manager_free(manager);
    OK(fdgs_manager_open("sealed", &manager));
    OK(fdgs_manager_publish_dated(manager, 1, 1, &number));
    EACH(fdgs_manager_set_passphrase(P(manager), P("barley")));
    fdgs_manager_free(manager);
    OK(fdgs_manager_open("sealed", &manager));
    FAILS(FDGS_PASSPHRASE, "sealed", fdgs_manager_remove_passphrase(manager));
    fdgs_manager_free(manager);
}

static void *call_everything(void *set) {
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
    CHECK(strchr(fdgs_version(), '.') && *fdgs_backend());

    EACH(fdgs_tracer_key_generate(P(set), 3, P(&new_tracer)));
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
    CHECK(strcmp(set, "toy") == 0 ? text && strstr(text, "toy") : !text);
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
    const uint64_t counts[] = {[FDGS_COUNT_MEMBERS] = 2, [FDGS_COUNT_JOINING] = 0, [FDGS_COUNT_LEAVING] = 1, [FDGS_COUNT_FREE] = 6};
    for (uint32_t what = 0; what < 4; what++) {
        EACH(fdgs_manager_count(P(manager), what, P(&number)));
        CHECK(number == counts[what]);
    }
    FAILS(FDGS_BAD_ARGUMENT, "FDGS_COUNT_", fdgs_manager_count(manager, 4, &number));
    OK(fdgs_manager_publish(manager, &number));
    EACH(fdgs_manager_latest_epoch(P(manager), P(&number)));
    CHECK(number == 2);

    EACH(fdgs_manager_write_roster(P(manager), 1, P(&file)));
    EACH(fdgs_roster_read(P(group), P(FROM(file)), P(&in_memory)));
    FILE *stored = fopen("roster", "wb");
    CHECK(stored && fwrite(file.data, 1, file.len, stored) == file.len && fclose(stored) == 0);
    EACH(fdgs_roster_open(P(group), P("roster"), P(&roster)));
    EACH(fdgs_roster_check(P(roster)));
    EACH(fdgs_roster_member_count(P(roster), P(&number)));
    CHECK(number == 2);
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
    EACH(fdgs_roster_judge_denial(P(roster), P(&message), P(FROM(signature)), P(FROM(denial)), P("0")));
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
    CHECK(fdgs_roster_judge_denial(roster, &message, FROM(signature), FROM(denial), own) == FDGS_INVALID);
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

    /* Armor is read wherever bytes are, and never hides a secret key. */
    SINK(text_form);
    EACH(fdgs_armor(P(FROM(signature)), P(&text_form)));
    CHECK(text_form.data[0] == '-');
    OK(fdgs_verify(epoch, &message, FROM(text_form)));
    EACH(fdgs_dearmor(P(FROM(text_form)), P(&file)));
    CHECK(same(file, signature));
    FAILS(FDGS_BAD_INPUT, "fdgs file", fdgs_dearmor(&message, &file));
    OK(fdgs_manager_write_roster(manager, 1, &file));
    OK(fdgs_armor(FROM(file), &text_form));
    fdgs_roster_free(in_memory);
    OK(fdgs_roster_read(group, FROM(text_form), &in_memory));
    OK(fdgs_member_key_write(key, &file));
    FAILS(FDGS_BAD_ARGUMENT, "secret", fdgs_armor(FROM(file), &text_form));

    FAILS(FDGS_NULL_POINTER, "group", fdgs_group_require_security(NULL, 1));
    CHECK((fdgs_group_require_security(group, 192) == FDGS_OK) == (strcmp(set, "toy") != 0));
    updates(manager, group, roster);
    expiry(manager, group, key, epoch);
    /* Under valgrind, which runs the toy set, they would take minutes. */
    if (strcmp(set, "toy") != 0) passphrases(group, key, tracer);

    /* Readers share the folder, keep writers out, and change nothing. */
    FdgsManager *second_reader;
    fdgs_manager_free(manager);
    EACH(fdgs_manager_open_read_only(P("club"), P(&manager)));
    OK(fdgs_manager_open_read_only("club", &second_reader));
    fdgs_manager_free(second_reader);
    CHECK(fdgs_manager_open("club", &again) == FDGS_BUSY);
    EACH(fdgs_manager_check(P(manager)));
    FAILS(FDGS_REFUSED, "read", fdgs_manager_revoke(manager, own));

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
    return NULL;
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    on_a_small_stack(call_everything, argv[1]);
    puts("null pointers, short buffers and bad input all get errors");
    return 0;
}
