/* The life of a group, with every role. Usage: life FOLDER [SET [DEPTH]] */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "fdgs.h"

#define EXPECT(wanted, call) expect(wanted, call, #call)
#define TRY(call) expect(FDGS_OK, call, #call)

static void expect(FdgsStatus wanted, FdgsStatus status, const char *call) {
    if (status != wanted) {
        fprintf(stderr, "%s: %s: %s\n", call, fdgs_status_message(status), fdgs_last_error());
        exit(1);
    }
}

/* Everything that passes between the parties streams through temporary files. */

static ptrdiff_t read_file(void *file, uint8_t *buffer, size_t capacity) {
    size_t count = fread(buffer, 1, capacity, file);
    return ferror(file) ? -1 : (ptrdiff_t)count;
}

static int write_file(void *file, const uint8_t *bytes, size_t len) {
    return fwrite(bytes, 1, len, file) != len;
}

static FILE *new_file(void) {
    FILE *file = tmpfile();
    if (!file) {
        perror("tmpfile");
        exit(1);
    }
    return file;
}

#define TO(file) (&(FdgsSink){.write = write_file, .context = file})
#define FROM(file) (rewind(file), &(FdgsSource){.read = read_file, .context = file})

static FdgsRoster *publish(const FdgsManager *manager, const FdgsGroup *group) {
    FILE *file = new_file();
    FdgsRoster *roster;
    uint64_t number;
    TRY(fdgs_manager_publish(manager, &number));
    TRY(fdgs_manager_write_roster(manager, number, TO(file)));
    TRY(fdgs_roster_read(group, FROM(file), &roster));
    fclose(file);
    return roster;
}

static void dispute(const FdgsTracerKey *tracer, const FdgsRoster *roster,
                    const FdgsMemberKey *key, const char *innocent, uint32_t proof) {
    const FdgsSource message = {.data = (const uint8_t *)"hello", .len = 5};
    FILE *signature = new_file(), *opening = new_file(), *denial = new_file();
    const char *own, *named;
    FdgsWitness *witness;
    FdgsEpoch *epoch;
    FdgsMember *traced, *judged;
    uint32_t index;

    /* The member signs, and anyone verifies. */
    TRY(fdgs_member_key_public(key, &own));
    TRY(fdgs_witness_find(roster, own, &witness));
    TRY(fdgs_sign(key, witness, &message, proof, TO(signature)));
    TRY(fdgs_roster_epoch(roster, &epoch));
    TRY(fdgs_verify(epoch, &message, FROM(signature)));

    /* The tracer proves who signed and who did not, and anyone judges. */
    TRY(fdgs_trace(tracer, roster, &message, FROM(signature), proof, TO(opening), &traced));
    TRY(fdgs_judge(epoch, &message, FROM(signature), FROM(opening), &judged));
    TRY(fdgs_deny(tracer, roster, &message, FROM(signature), innocent, proof, TO(denial)));
    TRY(fdgs_roster_judge_denial(roster, &message, FROM(signature), FROM(denial), innocent));

    TRY(fdgs_member_index(traced, &index));
    TRY(fdgs_member_public_key(judged, &named));
    if (strcmp(named, own) != 0) {
        fprintf(stderr, "the opening names another member\n");
        exit(1);
    }
    printf("a signature of %ld bytes opens to member %u\n", ftell(signature), (unsigned)index);

    fdgs_member_free(judged);
    fdgs_member_free(traced);
    fdgs_epoch_free(epoch);
    fdgs_witness_free(witness);
    fclose(denial);
    fclose(opening);
    fclose(signature);
}

/* One vote for each member, and nobody is named. A real service keeps the tags in a database. */
static void hold_a_poll(const FdgsGroup *group, const FdgsRoster *roster, FdgsMemberKey *keys[2]) {
    const char *name = "polls.example/7", *own;
    const FdgsSource yes = {.data = (const uint8_t *)"yes", .len = 3};
    FdgsScope *scope;
    FdgsEpoch *epoch;
    FdgsVerifier *verifier;
    FdgsVerified votes[3];
    TRY(fdgs_scope_new(group, name, strlen(name), 1, &scope));
    TRY(fdgs_roster_epoch(roster, &epoch));
    TRY(fdgs_verifier_new(&(const FdgsEpoch *){epoch}, 1, FDGS_ACCEPT_SLIM, &verifier));

    /* The first member comes back for a second vote. */
    for (int i = 0; i < 3; i++) {
        const FdgsMemberKey *key = keys[i % 2];
        FILE *signature = new_file();
        FdgsWitness *witness;
        TRY(fdgs_member_key_public(key, &own));
        TRY(fdgs_witness_find(roster, own, &witness));
        TRY(fdgs_sign_scoped(key, witness, scope, 1, &yes, FDGS_PROOF_SLIM, TO(signature)));

        TRY(fdgs_verifier_verify(verifier, scope, &yes, FROM(signature), NULL, &votes[i]));
        int seen = 0;
        for (int j = 0; j < i; j++) seen |= strcmp(votes[j].tag, votes[i].tag) == 0;
        printf("the vote with tag %.8s %s\n", votes[i].tag, seen ? "is a second one" : "counts");
        fdgs_witness_free(witness);
        fclose(signature);
    }
    fdgs_verifier_free(verifier);
    fdgs_epoch_free(epoch);
    fdgs_scope_free(scope);
}

int main(int argc, char **argv) {
    if (argc < 2) {
        fprintf(stderr, "usage: %s FOLDER [SET [DEPTH]]\n", argv[0]);
        return 2;
    }
    printf("fdgs %s on %s\n", fdgs_version(), fdgs_backend());

    FILE *tracer_public = new_file();
    FdgsTracerKey *tracer;
    FdgsManager *manager;
    FdgsGroup *group;
    const char *warning;
    TRY(fdgs_tracer_key_generate(argc > 2 ? argv[2] : "lp-128",
                                 argc > 3 ? (uint32_t)atoi(argv[3]) : 20, &tracer));
    TRY(fdgs_tracer_key_write_public(tracer, TO(tracer_public)));
    TRY(fdgs_manager_create(argv[1], FROM(tracer_public), &manager));
    TRY(fdgs_manager_group(manager, &group));
    TRY(fdgs_group_warning(group, &warning));
    if (warning) fprintf(stderr, "warning: %s\n", warning);

    FdgsMemberKey *keys[2];
    const char *public_keys[2];
    for (int i = 0; i < 2; i++) {
        uint32_t index;
        TRY(fdgs_member_key_generate(group, &keys[i]));
        TRY(fdgs_member_key_public(keys[i], &public_keys[i]));
        TRY(fdgs_manager_join(manager, public_keys[i], &index));
    }
    FdgsRoster *first = publish(manager, group);
    dispute(tracer, first, keys[0], public_keys[1], FDGS_PROOF_STERN);
    dispute(tracer, first, keys[1], public_keys[0], FDGS_PROOF_COMPACT);
    dispute(tracer, first, keys[0], public_keys[1], FDGS_PROOF_SLIM);
    hold_a_poll(group, first, keys);

    /* The next epoch lasts a day. One small update brings every witness up to date, except that of
     * a revoked member. */
    FILE *changes = new_file();
    FdgsUpdate *update;
    uint64_t number;
    TRY(fdgs_manager_revoke(manager, public_keys[0]));
    TRY(fdgs_manager_publish_dated(manager, (FdgsTime)time(NULL), 24 * 3600, &number));
    TRY(fdgs_manager_write_update(manager, 1, number, TO(changes)));
    TRY(fdgs_update_read(group, FROM(changes), &update));
    for (int i = 0; i < 2; i++) {
        FdgsWitness *old, *fresh;
        TRY(fdgs_witness_find(first, public_keys[i], &old));
        EXPECT(i == 0 ? FDGS_NOT_A_MEMBER : FDGS_OK, fdgs_update_refresh(update, old, &fresh));
        printf("member %d: %s\n", i, fresh ? "up to date" : fdgs_last_error());
        fdgs_witness_free(fresh);
        fdgs_witness_free(old);
    }

    fdgs_update_free(update);
    fclose(changes);
    fdgs_roster_free(first);
    fdgs_member_key_free(keys[1]);
    fdgs_member_key_free(keys[0]);
    fdgs_group_free(group);
    fdgs_manager_free(manager);
    fdgs_tracer_key_free(tracer);
    fclose(tracer_public);
    return 0;
}
