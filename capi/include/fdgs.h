/* The C interface of fdgs; docs/c-interface.md is its manual.
 * Generated from capi/src by `FDGS_BLESS=1 cargo test -p fdgs-capi`. */

#ifndef FDGS_H
#define FDGS_H

#include <stddef.h>
#include <stdint.h>

// A signature, for `fdgs_group_max_len`.
#define FDGS_SIGNATURE 9

// An opening, likewise.
#define FDGS_OPENING 10

// A denial, likewise.
#define FDGS_DENIAL 11

// For `fdgs_manager_count`: the members of the latest epoch.
#define FDGS_COUNT_MEMBERS 0

// Likewise, those who join with the next epoch.
#define FDGS_COUNT_JOINING 1

// Likewise, those who leave with the next epoch.
#define FDGS_COUNT_LEAVING 2

// Likewise, how many more can ever join.
#define FDGS_COUNT_FREE 3

// A flag of a policy: accept the Stern proof.
#define FDGS_ACCEPT_STERN 256

// A flag of a policy: accept the compact proof.
#define FDGS_ACCEPT_COMPACT 512

// A flag of a policy: accept the slim proof.
#define FDGS_ACCEPT_SLIM 1024

// A flag of a policy: refuse a signature whose epoch has no dates, and so never expires.
#define FDGS_DATED 65536

// For `fdgs_sign`, the Stern proof, and for `fdgs_sign_scoped` the slim one. For tracing and
// denying, the signature's own.
#define FDGS_PROOF_DEFAULT 0

// The paper's Stern-like proof: tens of megabytes.
#define FDGS_PROOF_STERN 1

// The compact proof: some hundred kilobytes.
#define FDGS_PROOF_COMPACT 2

// The slim proof: some tens of kilobytes.
#define FDGS_PROOF_SLIM 3

// An epoch whose manager's signature has been checked.
typedef struct FdgsEpoch FdgsEpoch;

// A group's public key. It keeps each matrix that a call has had to expand in full, so read it
// once. A first check of a short proof keeps none; `fdgs_group_prepare` expands them all.
typedef struct FdgsGroup FdgsGroup;

// A group's folder, the same as that of `fdgs group`. Each change is all or nothing, and is on
// disk when it returns. Calls from several threads take turns. In a forked child, the handle
// refuses all work, and can only be freed.
typedef struct FdgsManager FdgsManager;

// The member who signed. The key is what names a person: the manager chooses the index.
typedef struct FdgsMember FdgsMember;

// A member's secret key.
typedef struct FdgsMemberKey FdgsMemberKey;

// An epoch with its whole tree.
typedef struct FdgsRoster FdgsRoster;

// A name, such as a poll or a day, and a quota. In it each member can make exactly `quota` tags,
// which do not show whose they are. It keeps its matrices, so make it once.
typedef struct FdgsScope FdgsScope;

// The key that opens signatures.
typedef struct FdgsTracerKey FdgsTracerKey;

// The leaves that changed between two epochs: one small public file for everybody.
typedef struct FdgsUpdate FdgsUpdate;

// The epochs of one group, and the proof systems, that a service accepts.
typedef struct FdgsVerifier FdgsVerifier;

// Several epochs of one group, any of which a service accepts.
typedef struct FdgsWindow FdgsWindow;

// An epoch, and the path from one member's leaf to its root.
typedef struct FdgsWitness FdgsWitness;

// How a call ended: `FDGS_OK`, or the reason why not. Later releases may add reasons.
typedef int FdgsStatus;

// Why a signature, opening or denial is `FDGS_INVALID`. Later releases may add codes. Anyone can
// make a file that gets any of them, so a code says nothing of the sender.
typedef uint32_t FdgsCode;

// An input. Set `data` and `len`, or else `read` and `context`; leave the rest zero.
typedef struct {
  // The bytes. It may be null if `len` is 0.
  const uint8_t *data;
  // How many there are.
  size_t len;
  // Puts up to `capacity` bytes into `buffer`, and returns how many: 0 at the end, -1 on failure.
  ptrdiff_t (*read)(void *context, uint8_t *buffer, size_t capacity);
  // Passed to `read`.
  void *context;
} FdgsSource;

// An output. Set `data` and `capacity`, or else `write` and `context`; leave the rest zero.
typedef struct {
  // The buffer. It may be null if `capacity` is 0, to learn the length.
  uint8_t *data;
  // The bytes that it has room for.
  size_t capacity;
  // Takes all `len` bytes, and returns 0, or anything else on failure.
  int (*write)(void *context, const uint8_t *bytes, size_t len);
  // Passed to `write`.
  void *context;
  // Set by the library to the length of the output, whether or not it fits.
  size_t len;
} FdgsSink;

// The facts about a valid signature. After a failure, all are zero.
typedef struct {
  // The number of the epoch that it was made for.
  uint64_t epoch;
  // Its proof system, as an `FDGS_PROOF_` constant.
  uint32_t proof;
  // In a scope, 64 hex digits that all signatures with one key and use share, and no others.
  // In none, the empty string.
  char tag[65];
  // 64 hex digits that name this very signature. A known tag with a known id is a replay; with
  // a new id, it is a second use.
  char id[65];
  // Room for facts that a later release may add.
  uint8_t reserved[50];
} FdgsVerified;

// What an opening or a denial shows. After a failure, all is zero.
typedef struct {
  // The member who signed, or who did not. Free it with `fdgs_member_free`.
  FdgsMember *member;
  // The proof system of the opening or denial, as an `FDGS_PROOF_` constant.
  uint32_t proof;
  // Room for facts that a later release may add.
  uint8_t reserved[20];
  // The facts about the signature.
  FdgsVerified signature;
} FdgsFinding;

// UTF-8 that ends with a NUL. A passphrase may be in any encoding.
typedef const char *FdgsText;

// Seconds since 1970 began in UTC, as `time` gives them.
typedef uint64_t FdgsTime;

// The span in which an epoch is valid. If it has no dates, both are 0.
typedef struct {
  // When it was issued.
  FdgsTime issued;
  // When it expires.
  FdgsTime expires;
} FdgsDates;

// Takes one member of a list, and returns 0, or anything else to end the call with `FDGS_IO`.
// `key` is the line of text in a `.pub` file, and lives until the callback returns.
typedef int (*FdgsVisit)(void *context, uint32_t index, const char *key);

// A message and its signature.
typedef struct {
  // The message's scope, or null for none.
  const FdgsScope *scope;
  // The message.
  FdgsSource message;
  // The signature.
  FdgsSource signature;
} FdgsPair;

// An array of pairs.
typedef const FdgsPair *FdgsPairs;

// What became of a pair.
typedef struct {
  // What `fdgs_verifier_verify` would return.
  FdgsStatus status;
  // The reason, if that is `FDGS_INVALID`.
  FdgsCode code;
  // The facts, if it is `FDGS_OK`.
  FdgsVerified verified;
} FdgsVerdict;

// An array of verdicts, for the library to fill.
typedef FdgsVerdict *FdgsVerdicts;

// An array of epochs.
typedef const FdgsEpoch *const *FdgsEpochs;

// Any bytes. Their count is given beside them.
typedef const void *FdgsBytes;

// The status is not `FDGS_INVALID`.
#define FDGS_CODE_NONE 0

// The proof does not hold: the file is forged or damaged, or was made for another message.
#define FDGS_CODE_FORGED 1

// The file is cut short, of another kind, or no fdgs file.
#define FDGS_CODE_MALFORMED 2

// The file's format version is unknown.
#define FDGS_CODE_UNSUPPORTED_VERSION 3

// The file names another group.
#define FDGS_CODE_WRONG_GROUP 4

// The epoch is not accepted, and a later one is: the signer needs a fresh witness.
#define FDGS_CODE_STALE_EPOCH 5

// The epoch is later than any that is accepted: the verifier may be behind.
#define FDGS_CODE_FUTURE_EPOCH 6

// The epoch has expired: the signer needs a fresh witness, and the verifier a fresh epoch.
#define FDGS_CODE_EXPIRED 7

// The epoch's time has not come.
#define FDGS_CODE_NOT_YET_VALID 8

// The epoch has no dates, and the verifier requires them.
#define FDGS_CODE_UNDATED_EPOCH 9

// The proof system is not accepted.
#define FDGS_CODE_PROOF_NOT_ACCEPTED 10

// The signature names another scope or quota, or none where one is due, or one where none is.
#define FDGS_CODE_WRONG_SCOPE 11

// The denial is for another member.
#define FDGS_CODE_WRONG_MEMBER 12

// Done, or valid.
#define FDGS_OK 0

// A signature, opening or denial is not valid, and `fdgs_last_code` tells why. No other status is
// a verdict on one.
#define FDGS_INVALID 1

// A pointer is null.
#define FDGS_NULL_POINTER 2

// The output does not fit into a sink's buffer. The sink's `len` is what it took.
#define FDGS_SHORT_BUFFER 3

// An argument, such as a parameter set or a depth, is unusable.
#define FDGS_BAD_ARGUMENT 4

// A key, epoch, roster, witness or store is damaged, or of another kind, version or group.
#define FDGS_BAD_INPUT 5

// There is no such member, or not in this epoch.
#define FDGS_NOT_A_MEMBER 6

// The manager cannot do this: the key is known, the group is full, or nothing has changed. Or its
// store cannot: it is read-only, another process opened it, or the file system has no locks.
#define FDGS_REFUSED 7

// The suspect made the signature, so no denial exists.
#define FDGS_IS_SIGNER 8

// The manager's store is open elsewhere.
#define FDGS_BUSY 9

// A file, a callback or the system's source of randomness failed.
#define FDGS_IO 10

// A bug in the library.
#define FDGS_INTERNAL 11

// A large allocation was refused. Every handle is as it was.
#define FDGS_OUT_OF_MEMORY 12

// A key is sealed, and its passphrase is missing or wrong.
#define FDGS_PASSPHRASE 13

// A witness has expired, or an update does not start from the epoch of a witness or roster.
#define FDGS_STALE 14

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version.
const char *fdgs_version(void);

// The kernels in use: "scalar", "avx2", "avx512" or "neon".
const char *fdgs_backend(void);

// Sets how many threads share the work, from 1 to 1024, in place of one for each core. It can be
// called once in a process, before any key is made, read or used there. A forked child that does
// not call it has as many threads as its parent.
FdgsStatus fdgs_set_threads(size_t threads);

// The cause of the latest failure on this thread, in full. It stays valid until the next one.
const char *fdgs_last_error(void);

// The code of the latest failure on this thread: `FDGS_CODE_NONE`, unless it was `FDGS_INVALID`.
FdgsCode fdgs_last_code(void);

// The name that `code` has in the command's JSON and in the other bindings, such as "stale-epoch".
const char *fdgs_code_name(FdgsCode code);

// Like `fdgs_trace`, for a signature in `scope`, or in none if that is null. The signature and the
// opening must have accepted proof systems. In a dispute, dates count for nothing.
FdgsStatus fdgs_verifier_trace(const FdgsVerifier *verifier,
                               const FdgsTracerKey *key,
                               const FdgsRoster *roster,
                               const FdgsScope *scope,
                               const FdgsSource *message,
                               const FdgsSource *signature,
                               uint32_t proof,
                               FdgsSink *opening,
                               FdgsFinding *out);

// Like `fdgs_deny`, with the scope and the policy of `fdgs_verifier_trace`.
FdgsStatus fdgs_verifier_deny(const FdgsVerifier *verifier,
                              const FdgsTracerKey *key,
                              const FdgsRoster *roster,
                              const FdgsScope *scope,
                              const FdgsSource *message,
                              const FdgsSource *signature,
                              FdgsText suspect,
                              uint32_t proof,
                              FdgsSink *denial,
                              FdgsFinding *out);

// Like `fdgs_judge`, with the scope and the policy of `fdgs_verifier_trace`.
FdgsStatus fdgs_verifier_judge(const FdgsVerifier *verifier,
                               const FdgsScope *scope,
                               const FdgsSource *message,
                               const FdgsSource *signature,
                               const FdgsSource *opening,
                               FdgsFinding *out);

// Like `fdgs_judge_denial`, with the scope and the policy of `fdgs_verifier_trace`. A judge who
// does not trust the manager calls `fdgs_roster_check`, and makes the verifier of that roster's
// own epoch.
FdgsStatus fdgs_verifier_judge_denial(const FdgsVerifier *verifier,
                                      const FdgsScope *scope,
                                      const FdgsSource *message,
                                      const FdgsSource *signature,
                                      const FdgsSource *denial,
                                      FdgsText suspect,
                                      FdgsFinding *out);

// Seals the file of a member's, tracer's or manager's secret `key` under `passphrase`.
FdgsStatus fdgs_key_seal(const FdgsSource *key, FdgsText passphrase, FdgsSink *out);

// Writes the plain file of a sealed `key`, for `fdgs_member_key_read` or `fdgs_tracer_key_read`.
// A plain one passes through.
FdgsStatus fdgs_key_unseal(const FdgsSource *key, FdgsText passphrase, FdgsSink *out);

// Streams a public file or a proof as text that survives mail and chat. Every reader takes it.
FdgsStatus fdgs_armor(const FdgsSource *source, FdgsSink *out);

// Streams a file as it was before `fdgs_armor`: its one spelling, to hash or to store.
FdgsStatus fdgs_dearmor(const FdgsSource *source, FdgsSink *out);

// Reads a group's public key.
FdgsStatus fdgs_group_read(const FdgsSource *source, FdgsGroup **out);

// Writes a group's public key.
FdgsStatus fdgs_group_write(const FdgsGroup *group, FdgsSink *out);

// Expands the group's matrices now, so that no later call has to.
FdgsStatus fdgs_group_prepare(const FdgsGroup *group);

// What to tell the user if the group's parameter set is insecure or weaker than it claims, or else
// null. The text lives as long as `group`.
FdgsStatus fdgs_group_warning(const FdgsGroup *group, const char **out);

// Fails if the group's parameter set claims fewer than so many `bits` of security, or is weaker
// than it claims. The tracer chose the set, so a judge should ask.
FdgsStatus fdgs_group_require_security(const FdgsGroup *group, uint32_t bits);

// The most bytes that a file of this `kind` can take, where `kind` is `FDGS_SIGNATURE`,
// `FDGS_OPENING` or `FDGS_DENIAL`, and `proof` is an `FDGS_PROOF_` constant. For a signature in a
// scope, ask `fdgs_verifier_max_signature_len`.
FdgsStatus fdgs_group_max_len(const FdgsGroup *group, uint32_t kind, uint32_t proof, uint64_t *out);

// Frees a group's key. Handles made from it stay valid.
void fdgs_group_free(FdgsGroup *group);

// Reads an epoch of `group`, and checks the manager's signature on it.
FdgsStatus fdgs_epoch_read(const FdgsGroup *group, const FdgsSource *source, FdgsEpoch **out);

// The number of an epoch, counted from 1.
FdgsStatus fdgs_epoch_number(const FdgsEpoch *epoch, uint64_t *out);

// Writes an epoch.
FdgsStatus fdgs_epoch_write(const FdgsEpoch *epoch, FdgsSink *out);

// Writes the root of an epoch's tree, by which two people can tell that they hold the same epoch.
FdgsStatus fdgs_epoch_root(const FdgsEpoch *epoch, FdgsSink *out);

// The dates of an epoch.
FdgsStatus fdgs_epoch_dates(const FdgsEpoch *epoch, FdgsDates *out);

// Frees an epoch.
void fdgs_epoch_free(FdgsEpoch *epoch);

// Opens the roster file at `path`, from which each lookup then reads a few nodes.
FdgsStatus fdgs_roster_open(const FdgsGroup *group, FdgsText path, FdgsRoster **out);

// Reads a whole roster into memory.
FdgsStatus fdgs_roster_read(const FdgsGroup *group, const FdgsSource *source, FdgsRoster **out);

// Checks a whole roster against its epoch, and that no key is in two leaves. A member who does not
// trust the manager needs this before believing `fdgs_roster_member_count`.
FdgsStatus fdgs_roster_check(const FdgsRoster *roster);

// How many members the roster's epoch has, by the roster's own count.
FdgsStatus fdgs_roster_member_count(const FdgsRoster *roster, uint64_t *out);

// The epoch of a roster, as a handle of its own.
FdgsStatus fdgs_roster_epoch(const FdgsRoster *roster, FdgsEpoch **out);

// Frees a roster.
void fdgs_roster_free(FdgsRoster *roster);

// Does `fdgs_roster_check`, and then calls `visit` for every member, by ascending index.
FdgsStatus fdgs_roster_members(const FdgsRoster *roster, FdgsVisit visit, void *context);

// Calls `visit` for each member who has joined in the update's span, by ascending index.
FdgsStatus fdgs_update_members(const FdgsUpdate *update, FdgsVisit visit, void *context);

// Calls `visit` for each index that has been revoked in the update's span, ascending. An update
// does not hold their keys, so `key` is null.
FdgsStatus fdgs_update_revoked(const FdgsUpdate *update, FdgsVisit visit, void *context);

// Founds a group in a `folder` that is new or empty, given the tracer's public key.
FdgsStatus fdgs_manager_create(FdgsText folder, const FdgsSource *tracer, FdgsManager **out);

// Like `fdgs_manager_create`, but the manager's key reaches the disk only under `passphrase`.
FdgsStatus fdgs_manager_create_sealed(FdgsText folder,
                                      const FdgsSource *tracer,
                                      FdgsText passphrase,
                                      FdgsManager **out);

// Opens a group's folder, and keeps others out until the handle is freed.
FdgsStatus fdgs_manager_open(FdgsText folder, FdgsManager **out);

// Opens a group's folder without ever writing to it. Readers share it with each other, and keep
// writers out until the handle is freed.
FdgsStatus fdgs_manager_open_read_only(FdgsText folder, FdgsManager **out);

// Unseals the manager's key, in memory. Until then, a folder with a sealed key gives
// `FDGS_PASSPHRASE` for all that it would sign: epochs, rosters and updates.
FdgsStatus fdgs_manager_unlock(const FdgsManager *manager, FdgsText passphrase);

// Seals the manager's key on disk under a new `passphrase`. A sealed one must have been unlocked.
// No failure or kill loses the key.
FdgsStatus fdgs_manager_set_passphrase(const FdgsManager *manager, FdgsText passphrase);

// Like `fdgs_manager_set_passphrase`, but leaves the key with none.
FdgsStatus fdgs_manager_remove_passphrase(const FdgsManager *manager);

// Verifies every page, record, node and root of the store. Damage gives `FDGS_BAD_INPUT`.
FdgsStatus fdgs_manager_check(const FdgsManager *manager);

// The group's public key, as a handle of its own.
FdgsStatus fdgs_manager_group(const FdgsManager *manager, FdgsGroup **out);

// Admits `public_key` from the next epoch on, and gives its index.
FdgsStatus fdgs_manager_join(const FdgsManager *manager, FdgsText public_key, uint32_t *out);

// Revokes `member`, a public key or a decimal index, from the next epoch on.
FdgsStatus fdgs_manager_revoke(const FdgsManager *manager, FdgsText member);

// Starts an epoch with every join and revocation so far, and gives its number.
FdgsStatus fdgs_manager_publish(const FdgsManager *manager, uint64_t *out);

// Like `fdgs_manager_publish`, for an epoch that is valid from the time `issued` for so many
// `seconds`. It needs no change of members.
FdgsStatus fdgs_manager_publish_dated(const FdgsManager *manager,
                                      FdgsTime issued,
                                      uint64_t seconds,
                                      uint64_t *out);

// Counts `what` an `FDGS_COUNT_` constant names.
FdgsStatus fdgs_manager_count(const FdgsManager *manager, uint32_t what, uint64_t *out);

// The number of the latest epoch, or 0 before the first.
FdgsStatus fdgs_manager_latest_epoch(const FdgsManager *manager, uint64_t *out);

// Writes the epoch with this `number`, past or present.
FdgsStatus fdgs_manager_write_epoch(const FdgsManager *manager, uint64_t number, FdgsSink *out);

// Writes the roster of the epoch with this `number`, past or present.
FdgsStatus fdgs_manager_write_roster(const FdgsManager *manager, uint64_t number, FdgsSink *out);

// Writes the update that leads from any epoch from `since` on to the one with this `number`.
FdgsStatus fdgs_manager_write_update(const FdgsManager *manager,
                                     uint64_t since,
                                     uint64_t number,
                                     FdgsSink *out);

// Closes the folder, and wipes the manager's key from memory.
void fdgs_manager_free(FdgsManager *manager);

// `fdgs_verifier_verify`, as of now, for each of `count` pairs. Unless `out` or `count` is
// unusable, every pair gets its verdict in `out`, whatever the call returns. That is `FDGS_OK` if
// all are valid, `FDGS_INVALID` if all were judged and some are not, and otherwise the first other
// status. Signatures in memory are checked side by side, and those with callbacks in turn.
FdgsStatus fdgs_verifier_verify_many(const FdgsVerifier *verifier,
                                     FdgsPairs pairs,
                                     size_t count,
                                     FdgsVerdicts out);

// Makes a member's key for `group`.
FdgsStatus fdgs_member_key_generate(const FdgsGroup *group, FdgsMemberKey **out);

// Reads a member's secret key.
FdgsStatus fdgs_member_key_read(const FdgsGroup *group,
                                const FdgsSource *source,
                                FdgsMemberKey **out);

// Writes a member's secret key.
FdgsStatus fdgs_member_key_write(const FdgsMemberKey *key, FdgsSink *out);

// The public key, as the line of text in a `.pub` file. It lives as long as `key`.
FdgsStatus fdgs_member_key_public(const FdgsMemberKey *key, const char **out);

// Wipes and frees a member's key.
void fdgs_member_key_free(FdgsMemberKey *key);

// Finds the witness of `member`, a public key or a decimal index.
FdgsStatus fdgs_witness_find(const FdgsRoster *roster, FdgsText member, FdgsWitness **out);

// Reads a witness, and checks its epoch and its path.
FdgsStatus fdgs_witness_read(const FdgsGroup *group, const FdgsSource *source, FdgsWitness **out);

// Writes a witness.
FdgsStatus fdgs_witness_write(const FdgsWitness *witness, FdgsSink *out);

// The epoch that a witness lets its member sign for, as a handle of its own.
FdgsStatus fdgs_witness_epoch(const FdgsWitness *witness, FdgsEpoch **out);

// Gives 1 if the witness shows that its member is the epoch's only one, whose signatures hide
// nobody, and otherwise 0. Only a checked roster counts the crowd.
FdgsStatus fdgs_witness_is_alone(const FdgsWitness *witness, uint32_t *out);

// Frees a witness.
void fdgs_witness_free(FdgsWitness *witness);

// Signs `message` for the epoch of `witness`. `proof` is an `FDGS_PROOF_` constant. If that
// epoch has expired, the status is `FDGS_STALE`.
FdgsStatus fdgs_sign(const FdgsMemberKey *key,
                     const FdgsWitness *witness,
                     const FdgsSource *message,
                     uint32_t proof,
                     FdgsSink *signature);

// Like `fdgs_sign`, in `scope`. The `use`, from 1 to the quota, chooses which of the member's tags
// the signature has: the same use gives the same tag again. Keep it secret.
FdgsStatus fdgs_sign_scoped(const FdgsMemberKey *key,
                            const FdgsWitness *witness,
                            const FdgsScope *scope,
                            uint32_t use,
                            const FdgsSource *message,
                            uint32_t proof,
                            FdgsSink *signature);

// Makes a verifier for `count` epochs, which may be freed afterwards. A member of any of them can
// sign. `policy` is one or more `FDGS_ACCEPT_` flags, and `FDGS_DATED` if wanted, joined by `|`.
// A forger picks the proof system, so accept only those that your members use.
FdgsStatus fdgs_verifier_new(FdgsEpochs epochs, size_t count, uint32_t policy, FdgsVerifier **out);

// The most bytes in a signature, without armor, that the verifier could accept in `scope`, or in
// none if that is null. It is 0 if the set allows none of the accepted proof systems.
FdgsStatus fdgs_verifier_max_signature_len(const FdgsVerifier *verifier,
                                           const FdgsScope *scope,
                                           uint64_t *out);

// Checks that `signature` is one on `message` by a member of one of the epochs, within the policy.
// It must be in `scope`, or in none if that is null. A dated epoch must be valid `at` that time,
// or now if that is null.
FdgsStatus fdgs_verifier_verify(const FdgsVerifier *verifier,
                                const FdgsScope *scope,
                                const FdgsSource *message,
                                const FdgsSource *signature,
                                const FdgsTime *at,
                                FdgsVerified *out);

// Frees a verifier.
void fdgs_verifier_free(FdgsVerifier *verifier);

// Makes the scope in `group` with this `name`, of 1 to 4096 bytes, and this `quota`, from 1 to
// 256. Another quota is another scope. A string's final NUL is no part of its `len`.
FdgsStatus fdgs_scope_new(const FdgsGroup *group,
                          FdgsBytes name,
                          size_t len,
                          uint32_t quota,
                          FdgsScope **out);

// Expands the scope's matrices now, so that no later call has to.
FdgsStatus fdgs_scope_prepare(const FdgsScope *scope);

// Frees a scope.
void fdgs_scope_free(FdgsScope *scope);

// A few words on what `status` means.
const char *fdgs_status_message(FdgsStatus status);

// Makes the tracer's keys for a group of up to 2^`depth` members. `params` is the name of a
// built-in set, such as "lp-128", or the path of a parameter file.
FdgsStatus fdgs_tracer_key_generate(FdgsText params, uint32_t depth, FdgsTracerKey **out);

// Reads the secret key of the tracer of `group`.
FdgsStatus fdgs_tracer_key_read(const FdgsGroup *group,
                                const FdgsSource *source,
                                FdgsTracerKey **out);

// Writes the tracer's secret key.
FdgsStatus fdgs_tracer_key_write(const FdgsTracerKey *key, FdgsSink *out);

// Writes the tracer's public key, which a manager founds a group with.
FdgsStatus fdgs_tracer_key_write_public(const FdgsTracerKey *key, FdgsSink *out);

// Wipes and frees the tracer's key.
void fdgs_tracer_key_free(FdgsTracerKey *key);

// Checks `signature`, gives the member who made it, and writes an `opening` that proves so.
// `roster` is that of the signature's epoch, and `proof` an `FDGS_PROOF_` constant.
FdgsStatus fdgs_trace(const FdgsTracerKey *key,
                      const FdgsRoster *roster,
                      const FdgsSource *message,
                      const FdgsSource *signature,
                      uint32_t proof,
                      FdgsSink *opening,
                      FdgsMember **out);

// Checks `signature`, and writes a `denial` that proves that `suspect`, a public key or a decimal
// index, did not make it.
FdgsStatus fdgs_deny(const FdgsTracerKey *key,
                     const FdgsRoster *roster,
                     const FdgsSource *message,
                     const FdgsSource *signature,
                     FdgsText suspect,
                     uint32_t proof,
                     FdgsSink *denial);

// Reads an update of `group`, and checks all of it against the signed root.
FdgsStatus fdgs_update_read(const FdgsGroup *group, const FdgsSource *source, FdgsUpdate **out);

// The epoch that an update leads to, as a handle of its own.
FdgsStatus fdgs_update_epoch(const FdgsUpdate *update, FdgsEpoch **out);

// The earliest epoch that an update can start from, or 0 if it holds everyone.
FdgsStatus fdgs_update_since(const FdgsUpdate *update, uint64_t *out);

// The new witness of the member who holds the `old` one. A revoked member gets
// `FDGS_NOT_A_MEMBER`, and a witness from outside the update's span `FDGS_STALE`.
FdgsStatus fdgs_update_refresh(const FdgsUpdate *update, const FdgsWitness *old, FdgsWitness **out);

// The first witness of `member`, a public key or a decimal index, who joined in the update's span.
FdgsStatus fdgs_update_witness(const FdgsUpdate *update, FdgsText member, FdgsWitness **out);

// Writes the roster of the update's epoch, made from an `old` one.
FdgsStatus fdgs_update_write_roster(const FdgsUpdate *update, const FdgsRoster *old, FdgsSink *out);

// Frees an update.
void fdgs_update_free(FdgsUpdate *update);

// Checks that `signature` is one on `message` by a member of `epoch`. Only `FDGS_OK` says so.
// A dated epoch must be valid now.
FdgsStatus fdgs_verify(const FdgsEpoch *epoch,
                       const FdgsSource *message,
                       const FdgsSource *signature);

// Like `fdgs_verify`, as of another `time`.
FdgsStatus fdgs_verify_at(const FdgsEpoch *epoch,
                          const FdgsSource *message,
                          const FdgsSource *signature,
                          FdgsTime time);

// Checks `signature` and its `opening`, and gives the member who signed.
FdgsStatus fdgs_judge(const FdgsEpoch *epoch,
                      const FdgsSource *message,
                      const FdgsSource *signature,
                      const FdgsSource *opening,
                      FdgsMember **out);

// Checks `signature`, and that `denial` proves that `suspect`, a public key or a decimal index,
// did not make it.
FdgsStatus fdgs_judge_denial(const FdgsEpoch *epoch,
                             const FdgsSource *message,
                             const FdgsSource *signature,
                             const FdgsSource *denial,
                             FdgsText suspect);

// Like `fdgs_judge_denial`, for a judge who does not trust the manager: it first checks the whole
// `roster`, and judges against that roster's own epoch.
FdgsStatus fdgs_roster_judge_denial(const FdgsRoster *roster,
                                    const FdgsSource *message,
                                    const FdgsSource *signature,
                                    const FdgsSource *denial,
                                    FdgsText suspect);

// The member's index.
FdgsStatus fdgs_member_index(const FdgsMember *member, uint32_t *out);

// The member's public key, as the line of text in a `.pub` file. It lives as long as `member`.
FdgsStatus fdgs_member_public_key(const FdgsMember *member, const char **out);

// Frees a member.
void fdgs_member_free(FdgsMember *member);

// Makes a window of `count` epochs, which may be freed afterwards.
FdgsStatus fdgs_window_new(FdgsEpochs epochs, size_t count, FdgsWindow **out);

// Like `fdgs_verify_at`, against the epoch that `signature` names, whose number it gives.
FdgsStatus fdgs_window_verify_at(const FdgsWindow *window,
                                 const FdgsSource *message,
                                 const FdgsSource *signature,
                                 FdgsTime time,
                                 uint64_t *out);

// Frees a window.
void fdgs_window_free(FdgsWindow *window);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* FDGS_H */
