//! The tracer's keys: the paper's GSetup, and its half of GKgen.

use std::fmt;
use std::io::Read;
use std::sync::Arc;

use fdgs_kernels::secrecy::{classify, declassify};
use fdgs_kernels::{Backend, Buffer, Lane};
use rand_core::TryCryptoRng;
use zeroize::Zeroizing;

use super::engine::Engine;
use super::key_file;
use crate::accumulator::Hasher;
use crate::ground::codec::{Header, ReadFields, Versioned};
use crate::ground::hash::Hashes;
use crate::ground::jobs;
use crate::ground::lanes::{Lanes, on_lanes};
use crate::ground::secret::{SEED_LEN, fresh};
use crate::lattice::{DecryptionKey, Encryption};
use crate::params::Dimensions;
use crate::{Dearmor, Error, GroupId, Kind, Params};

pub(super) type Engines = Lanes<Engine<u16>, Engine<u32>>;

/// What the tracer hands to the manager: the parameters, the depth, the seed of the public
/// matrices, and two encryption keys. Clones share their memory.
#[derive(Clone)]
pub struct TracerPublicKey(Arc<Public>);

struct Public {
    engine: Engines,
    /// The start of the encoding: the parameters, the depth and the seed.
    setup: Vec<u8>,
    digest: Buffer<u8>,
}

/// The key that opens signatures: the paper's tsk = (S₁, E₁).
#[derive(Clone)]
pub struct TracerKey {
    public: TracerPublicKey,
    /// The residues of S₁ and E₁, as the bytes of their lanes.
    pub(super) secret: Buffer<u8>,
}

impl TracerKey {
    /// Makes the keys for a group of up to 2^`depth` members, on the best back end.
    pub fn generate<R: TryCryptoRng + ?Sized>(
        params: &Params,
        depth: u32,
        rng: &mut R,
    ) -> Result<Self, Error> {
        Self::generate_on(Backend::best(), params, depth, rng)
    }

    /// Like [`generate`](Self::generate). Everything made from these keys uses `backend`.
    pub fn generate_on<R: TryCryptoRng + ?Sized>(
        backend: Backend,
        params: &Params,
        depth: u32,
        rng: &mut R,
    ) -> Result<Self, Error> {
        let (dimensions, mut setup) = (params.at_depth(depth)?, Vec::new());
        params.encode(&mut setup);
        setup.push(depth as u8);
        let mut coins = Hashes::strongest(backend).stream("tracer/coins", &[&fresh(rng)?, &setup]);
        let mut seed = [0; SEED_LEN];
        coins.fill(&mut seed);
        // Declassified: this is the seed of the public matrices.
        declassify(&mut seed);
        setup.extend(seed);
        if params.is_narrow() {
            Self::build(backend, params, dimensions, setup, Lanes::Narrow, |encryption| {
                encryption.generate(&mut coins)
            })
        } else {
            Self::build(backend, params, dimensions, setup, Lanes::Wide, |encryption| {
                encryption.generate(&mut coins)
            })
        }
    }

    /// The keys for the two decryption keys that `draw` gives, of which the second is forgotten.
    pub(super) fn build<L: Lane>(
        backend: Backend,
        params: &Params,
        dimensions: Dimensions,
        setup: Vec<u8>,
        wrap: fn(Engine<L>) -> Engines,
        mut draw: impl FnMut(&Encryption<L>) -> Result<DecryptionKey<L>, Error>,
    ) -> Result<Self, Error> {
        let mut secret = None;
        let engine = Engine::new(params, dimensions, &setup, backend, |encryption| {
            let key = draw(encryption)?;
            secret.get_or_insert_with(|| Buffer::from(bytemuck::cast_slice::<L, u8>(&key.0)));
            encryption.public_rows(&key)
        })?;
        let digest = digest(backend, &encode(&setup, &engine));
        Ok(Self {
            public: TracerPublicKey(Arc::new(Public { engine: wrap(engine), setup, digest })),
            secret: secret.unwrap_or_default(),
        })
    }

    /// The public half.
    pub fn public(&self) -> &TracerPublicKey {
        &self.public
    }

    /// The key as a file. Keep it secret.
    pub fn to_bytes(&self) -> Zeroizing<Vec<u8>> {
        let packed = on_lanes!(self.public.engine(), engine => {
            let key = self.decryption_key();
            let mut packed = Buffer::new(engine.field.packed_len(key.0.len()));
            engine.field.pack(&key.0, &mut packed);
            packed
        });
        key_file::encode(
            Header { kind: Kind::TracerKey, id: self.public.id() },
            &packed,
            self.public.backend(),
        )
    }

    /// Reads the secret key that goes with `public`, which is also [`GroupKey::tracer`](crate::GroupKey::tracer).
    pub fn read(public: &TracerPublicKey, mut input: impl Read) -> Result<Self, Error> {
        let header = Header::read(&mut input, Kind::TracerKey)?;
        public.check_id(header.id)?;
        let mut secret = on_lanes!(public.engine(), engine => {
            let mut key = Buffer::try_new(engine.dimensions.depth * engine.encryption.key_row_len())?;
            let packed = key_file::decode(header, engine.field.packed_len(key.len()), public.backend(), input)?;
            engine.field.unpack(&packed, &mut key).map_err(Error::malformed)?;
            Buffer::from(bytemuck::cast_slice::<_, u8>(&key))
        });
        classify(&mut secret);
        Ok(Self { public: public.clone(), secret })
    }

    /// `L` must be the engine's lane type.
    pub(super) fn decryption_key<L: Lane>(&self) -> DecryptionKey<L> {
        DecryptionKey(bytemuck::cast_slice(&self.secret).into())
    }
}

impl TracerPublicKey {
    /// Reads the key, for use on the best back end.
    pub fn read(input: impl Read) -> Result<Self, Error> {
        Self::read_on(Backend::best(), input)
    }

    /// Like [`read`](Self::read). Everything made from this key uses `backend`.
    pub fn read_on(backend: Backend, input: impl Read) -> Result<Self, Error> {
        let mut input = Dearmor::of(Kind::TracerPublicKey, input);
        let Versioned { header, version } =
            Header::read_versioned(&mut input, Kind::TracerPublicKey)?;
        let key = Self::read_body(backend, version, &mut input)?;
        input.end()?;
        check_name(header, key.id()).map(|()| key)
    }

    /// Reads what follows a header of this `version`. The id does not cover the version, so the
    /// set must call for it.
    pub(super) fn read_body(
        backend: Backend,
        version: u8,
        input: &mut dyn Read,
    ) -> Result<Self, Error> {
        let (params, [depth]) = (Params::decode(input)?, input.array()?);
        let (noise, expected) = (params.noise().kind(), params.format_version());
        if version != expected {
            return Err(Error::malformed(format!(
                "it has format version {version}, but a key with {noise} noise has version {expected}"
            )));
        }
        let (dimensions, mut body) = (params.at_depth(depth.into())?, Vec::new());
        params.encode(&mut body);
        body.push(depth);
        input.append(&mut body, SEED_LEN)?;

        let (setup_len, entries) = (body.len(), dimensions.depth * dimensions.encryption_samples);
        input.append(&mut body, 2 * params.field::<u32>(backend)?.packed_len(entries))?;
        let (setup, keys) = body.split_at(setup_len);
        let unpack = || {
            if params.is_narrow() {
                unpack_engine(&params, dimensions, setup, backend, keys).map(Lanes::Narrow)
            } else {
                unpack_engine(&params, dimensions, setup, backend, keys).map(Lanes::Wide)
            }
        };
        let (engine, digest) = jobs::join(unpack, || digest(backend, &body));
        Ok(Self(Arc::new(Public { engine: engine?, setup: setup.to_vec(), digest })))
    }

    /// The key as a file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let header = Header { kind: Kind::TracerPublicKey, id: self.id() };
        [header.to_bytes_in(self.params().format_version()), self.body()].concat()
    }

    /// The short name that both of the tracer's files carry.
    pub fn id(&self) -> GroupId {
        GroupId::of(self.digest())
    }

    /// The parameter set.
    pub fn params(&self) -> &Params {
        on_lanes!(self.engine(), engine => &engine.params)
    }

    /// ℓ: a group has room for 2^ℓ members.
    pub fn depth(&self) -> u32 {
        self.dimensions().depth as u32
    }

    /// The back end that operations on this key use.
    pub fn backend(&self) -> Backend {
        self.hashes().backend
    }

    pub(super) fn check_id(&self, found: GroupId) -> Result<(), Error> {
        if found == self.id() {
            Ok(())
        } else {
            Err(Error::WrongTracer { expected: self.id(), found })
        }
    }

    pub(super) fn dimensions(&self) -> &Dimensions {
        on_lanes!(self.engine(), engine => &engine.dimensions)
    }

    pub(super) fn engine(&self) -> &Engines {
        &self.0.engine
    }

    pub(super) fn hashes(&self) -> Hashes {
        on_lanes!(self.engine(), engine => engine.hashes)
    }

    pub(super) fn hasher(&self) -> Hasher {
        Hasher(match self.engine() {
            Lanes::Narrow(engine) => Lanes::Narrow(engine.hash.clone()),
            Lanes::Wide(engine) => Lanes::Wide(engine.hash.clone()),
        })
    }

    /// The encoding, without a header.
    pub(super) fn body(&self) -> Vec<u8> {
        on_lanes!(self.engine(), engine => encode(&self.0.setup, engine))
    }

    pub(super) fn digest(&self) -> &[u8] {
        &self.0.digest
    }
}

fn digest(backend: Backend, body: &[u8]) -> Buffer<u8> {
    Hashes::strongest(backend).digest_long(body, "tracer", &[])
}

/// `setup`, and then the two encryption keys.
fn encode<L: Lane>(setup: &[u8], engine: &Engine<L>) -> Vec<u8> {
    let mut body = setup.to_vec();
    for key in &engine.keys {
        let mut entries = Vec::with_capacity(key.rows() * key.columns());
        (0..key.rows()).for_each(|row| entries.extend(key.row(row)));
        engine.pack(&entries, &mut body);
    }
    body
}

/// The engine for the two packed encryption `keys`.
fn unpack_engine<L: Lane>(
    params: &Params,
    dimensions: Dimensions,
    setup: &[u8],
    backend: Backend,
    keys: &[u8],
) -> Result<Engine<L>, Error> {
    let mut halves = keys.chunks_exact(keys.len() / 2);
    Engine::new(params, dimensions, setup, backend, |encryption| {
        let mut rows = Buffer::try_public(dimensions.depth * encryption.samples())?;
        encryption
            .field
            .unpack(halves.next().ok_or(Error::Truncated)?, &mut rows)
            .map_err(Error::malformed)?;
        Ok(rows)
    })
}

/// A public key's name is the start of its hash, and so doubles as its checksum.
pub(super) fn check_name(header: Header, computed: GroupId) -> Result<(), Error> {
    if header.id == computed {
        return Ok(());
    }
    Err(Error::malformed("it does not hash to the id in its header, so it has been damaged"))
}

impl fmt::Debug for TracerPublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut key = f.debug_struct("TracerPublicKey");
        key.field("id", &self.id())
            .field("params", &self.params().name())
            .field("depth", &self.depth())
            .finish()
    }
}

impl fmt::Debug for TracerKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TracerKey").field("public", &self.public).finish_non_exhaustive()
    }
}
