/* What a host program may do to the library: fork, limit its memory, and call it from a
 * coroutine. It reads Linux's /proc. Run it in an empty folder.
 * Usage: embedding [forks]; with an argument, it only forks. */

#define _DEFAULT_SOURCE

#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <unistd.h>

/* The example plays every role, so it is what a child is asked to do. */
#define main life
#include "../examples/life.c"
#undef main
#undef FROM

#include "check.h"

static const FdgsSource message = {.data = (const uint8_t *)"hello", .len = 5};
static FdgsManager *manager;
static FdgsGroup *group;
static FdgsMemberKey *key;
static FdgsWitness *witness;
static FdgsEpoch *epoch;
static FdgsSource roster_file;
static FdgsScope *scope;
static FdgsVerifier *verifier;

/* To tell a fork later, the library asks for the process's id as it is loaded. A linker that takes
 * only what is named from an archive could leave that step out, so this takes the C library's place. */
static pid_t loader;
static int in_main;
pid_t getpid(void) {
    pid_t id = (pid_t)syscall(SYS_getpid);
    if (!in_main) loader = id;
    return id;
}

static long own_figure(const char *name) {
    char line[256];
    long figure = -1;
    FILE *status = fopen("/proc/self/status", "r");
    CHECK(status);
    while (fgets(line, sizeof line, status)) {
        if (strncmp(line, name, strlen(name)) == 0) figure = atol(line + strlen(name));
    }
    CHECK(fclose(status) == 0 && figure >= 0);
    return figure;
}

/* Runs `test` in a child. If it hangs, the alarm ends it. */
static void forked(void (*test)(void)) {
    int status;
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        alarm(120);
        test();
        exit(0);
    }
    CHECK(child > 0 && waitpid(child, &status, 0) == child && status == 0);
}

static void found(const char *set, uint32_t depth) {
    SINK(file);
    FdgsTracerKey *tracer;
    FdgsRoster *roster;
    const char *public_key;
    uint32_t index;
    uint64_t number;
    OK(fdgs_tracer_key_generate(set, depth, &tracer));
    OK(fdgs_tracer_key_write_public(tracer, &file));
    OK(fdgs_manager_create(set, FROM(file), &manager));
    OK(fdgs_manager_group(manager, &group));
    OK(fdgs_member_key_generate(group, &key));
    OK(fdgs_member_key_public(key, &public_key));
    OK(fdgs_manager_join(manager, public_key, &index));
    OK(fdgs_manager_publish(manager, &number));
    OK(fdgs_manager_write_roster(manager, number, &file));
    roster_file = *FROM(file);
    OK(fdgs_roster_read(group, &roster_file, &roster));
    OK(fdgs_roster_epoch(roster, &epoch));
    OK(fdgs_witness_find(roster, public_key, &witness));
    fdgs_roster_free(roster);
    fdgs_tracer_key_free(tracer);
}

static void sign_and_verify(void) {
    SINK(signature);
    for (uint32_t proof = FDGS_PROOF_STERN; proof <= FDGS_PROOF_SLIM; proof++) {
        OK(fdgs_sign(key, witness, &message, proof, &signature));
        OK(fdgs_verify(epoch, &message, FROM(signature)));
    }
    FdgsVerdict verdicts[2];
    OK(fdgs_sign_scoped(key, witness, scope, 2, &message, FDGS_PROOF_SLIM, &signature));
    const FdgsPair pair = {scope, message, *FROM(signature)};
    OK(fdgs_verifier_verify_many(verifier, (FdgsPair[]){pair, pair}, 2, verdicts));
}

static void live_a_whole_life(void) {
    char folder[] = "group-XXXXXX";
    CHECK(mkdtemp(folder) && life(4, (char *[]){"life", folder, "toy", "4"}) == 0);
}

static void a_child_has_as_many_threads_as_its_parent(void) {
    sign_and_verify();
    live_a_whole_life();
    CHECK(own_figure("Threads:") == 1 + 3);
    FAILS(FDGS_BAD_ARGUMENT, "already", fdgs_set_threads(1));
}

static void a_child_can_choose_its_threads(void) {
    OK(fdgs_set_threads(1));
    sign_and_verify();
    CHECK(own_figure("Threads:") == 1 + 1);
    forked(sign_and_verify);
    forked(live_a_whole_life);
}

static void a_child_cannot_use_the_store(void) {
    uint64_t number;
    FAILS(FDGS_REFUSED, "process", fdgs_manager_revoke(manager, "0"));
    FAILS(FDGS_REFUSED, "process", fdgs_manager_publish_dated(manager, 1, 1, &number));
    FAILS(FDGS_REFUSED, "process", fdgs_manager_count(manager, FDGS_COUNT_FREE, &number));
    FAILS(FDGS_REFUSED, "process", fdgs_manager_check(manager));
    FAILS(FDGS_REFUSED, "process", fdgs_manager_write_epoch(manager, 1, &(FdgsSink){0}));
    FAILS(FDGS_REFUSED, "process", fdgs_manager_write_roster(manager, 1, &(FdgsSink){0}));
    FAILS(FDGS_REFUSED, "process", fdgs_manager_write_update(manager, 0, 1, &(FdgsSink){0}));
    fdgs_manager_free(manager);
}

/* Processes share the offset of a file that they inherit, so no lookup may depend on it. */
static void children_share_an_open_roster(void) {
    FdgsRoster *roster;
    FdgsWitness *own;
    FILE *stored = fopen("roster", "wb");
    CHECK(stored && fwrite(roster_file.data, 1, roster_file.len, stored) == roster_file.len);
    CHECK(fclose(stored) == 0);
    /* The library's descriptor is the lowest that is free. */
    int descriptor = dup(0);
    CHECK(descriptor >= 0 && close(descriptor) == 0);
    OK(fdgs_roster_open(group, "roster", &roster));
    CHECK(lseek(descriptor, 1, SEEK_SET) == 1);
    OK(fdgs_witness_find(roster, "0", &own));
    OK(fdgs_roster_check(roster));
    CHECK(lseek(descriptor, 0, SEEK_CUR) == 1);
}

static void forking(void) {
    FdgsManager *again;
    OK(fdgs_set_threads(3));
    found("toy", 2);
    OK(fdgs_scope_new(group, "day", 3, 2, &scope));
    OK(fdgs_verifier_new(&(const FdgsEpoch *){epoch}, 1, FDGS_ACCEPT_SLIM, &verifier));
    sign_and_verify();
    forked(a_child_has_as_many_threads_as_its_parent);
    forked(a_child_can_choose_its_threads);
    forked(children_share_an_open_roster);
    CHECK(system("cp toy/store.redb before") == 0);
    forked(a_child_cannot_use_the_store);
    CHECK(system("cmp toy/store.redb before") == 0);
    sign_and_verify();
    CHECK(fdgs_manager_open("toy", &again) == FDGS_BUSY);
    OK(fdgs_manager_revoke(manager, "0"));
}

/* A roster, over and over. */
static ptrdiff_t read_for_ever(void *position, uint8_t *buffer, size_t capacity) {
    size_t *at = position;
    for (size_t i = 0; i < capacity; i++) buffer[i] = roster_file.data[(*at)++ % roster_file.len];
    return (ptrdiff_t)capacity;
}

static void a_lack_of_memory_is_a_status(void) {
    SINK(file); SINK(signature);
    FdgsRoster *roster;
    struct rlimit usual, tight;
    size_t position = 0;
    found("lattice-128", 20);
    OK(fdgs_sign(key, witness, &message, FDGS_PROOF_COMPACT, &signature));

    /* A key that is read afresh has no matrix yet, and its largest takes 20 MB. */
    OK(fdgs_group_write(group, &file));
    OK(fdgs_group_read(FROM(file), &group));
    OK(fdgs_member_key_write(key, &file));
    OK(fdgs_member_key_read(group, FROM(file), &key));
    OK(fdgs_witness_write(witness, &file));
    OK(fdgs_witness_read(group, FROM(file), &witness));

    CHECK(getrlimit(RLIMIT_DATA, &usual) == 0);
    tight = usual;
    tight.rlim_cur = 1024 * (own_figure("VmData:") + 4096);
    CHECK(setrlimit(RLIMIT_DATA, &tight) == 0);
    FAILS(FDGS_OUT_OF_MEMORY, "MB", fdgs_sign(key, witness, &message, FDGS_PROOF_STERN, &(FdgsSink){0}));
    FAILS(FDGS_BAD_INPUT, "bytes follow its end",
          fdgs_roster_read(group, &(FdgsSource){.read = read_for_ever, .context = &position}, &roster));

    /* The handles are none the worse. */
    CHECK(setrlimit(RLIMIT_DATA, &usual) == 0);
    OK(fdgs_sign(key, witness, &message, FDGS_PROOF_COMPACT, &signature));
    OK(fdgs_verify(epoch, &message, FROM(signature)));
}

/* Making a manager's key and signing an epoch take the most stack. */
static void found_at_the_highest_level(void) {
    found("lp-256", 1);
}

/* The coroutine's stack is the top of an array on this thread's, so the system reports room below it. */
static void a_coroutine_keeps_to_its_128_kib(void) {
    enum { STACK = 128 << 10, BELOW = 2 << 20 };
    unsigned char memory[BELOW + STACK];
    ucontext_t caller, coroutine;
    memset(memory, 0xa5, BELOW);
    CHECK(getcontext(&coroutine) == 0);
    coroutine.uc_stack.ss_sp = memory + BELOW;
    coroutine.uc_stack.ss_size = STACK;
    coroutine.uc_link = &caller;
    makecontext(&coroutine, found_at_the_highest_level, 0);
    CHECK(swapcontext(&caller, &coroutine) == 0);
    for (size_t i = 0; i < BELOW; i++) CHECK(memory[i] == 0xa5);
}

int main(int argc, char **argv) {
    (void)argv;
    in_main = 1;
    CHECK(loader == getpid());
    forked(forking);
    if (argc > 1) return 0;
    forked(a_lack_of_memory_is_a_status);
    forked(a_coroutine_keeps_to_its_128_kib);
    puts("forked children and coroutines work, and a lack of memory is a status");
    return 0;
}
