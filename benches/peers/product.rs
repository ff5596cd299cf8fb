//! The batched products mod q by lattice-128's B and by its transpose, against OpenBLAS and FLINT.

use std::cell::RefCell;
use std::io::{BufRead, BufReader, Lines, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use fdgs::kernels::{Field, Matrix, Strength, WideXof};
use fdgs::{Backend, Params};

use crate::{Contender, Options, Result, median, race, ratio, seconds};

const VECTORS: usize = 64;
const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers");

pub fn run(_: &Options) -> Result<()> {
    let params = Params::builtin("lattice-128")?;
    let (q, short) = (params.modulus(), params.encryption_dimension());
    let long = params.at_depth(20)?.encryption_samples;
    // The engine stores Bᵀ. Signing multiplies by B, and tracing by Bᵀ.
    contest(q, (short, long), true)?;
    contest(q, (long, short), false)
}

/// Races products by a matrix of this shape, which the engine may hold `transposed`.
fn contest(q: u32, (rows, columns): (usize, usize), transposed: bool) -> Result<()> {
    let arguments = [q as usize, rows, columns, VECTORS].map(|number| number.to_string());
    let (python, backends) = (python()?, Backend::available());
    let mut peers = vec![("dgemm", Peer::start(&python, &arguments, None)?)];
    if backends.iter().any(|backend| backend.name() == "avx2") {
        peers.push(("dgemm held to AVX2", Peer::start(&python, &arguments, Some("Haswell"))?));
    }
    let flint = &peers[0].1;
    println!(
        "\n{rows} x {columns} by {columns} x {VECTORS} mod {q}, one thread; {}",
        flint.ask("versions")?
    );

    let mut contenders = vec![flint.timing("FLINT", "nmod_mat_mul")];
    contenders.extend(peers.iter().map(|(name, peer)| peer.timing(name, "dgemm")));
    for backend in backends {
        contenders.push(ours(Field::new(q, backend)?, rows, columns, transposed));
    }
    let results = race(15, contenders)?;
    for (name, times) in &results {
        let rate = (rows * columns * VECTORS) as f64 / median(times) / 1e9;
        print!("  {name:<28}{rate:6.1} G/s");
        for (peer, theirs) in &results[..=peers.len()] {
            print!(" {:6.2}x {peer}", ratio(theirs, times));
        }
        println!();
    }
    peers.into_iter().try_for_each(|(_, peer)| peer.stop())
}

/// A running `product.py`.
struct Peer {
    child: Child,
    requests: ChildStdin,
    answers: RefCell<Lines<BufReader<ChildStdout>>>,
}

impl Peer {
    /// OpenBLAS takes the kernels of the processor named `core`, or else the best for this one.
    fn start(python: &Path, arguments: &[String], core: Option<&str>) -> Result<Self> {
        let mut child = Command::new(python)
            .arg(Path::new(FOLDER).join("product.py"))
            .args(arguments)
            .env("OPENBLAS_NUM_THREADS", "1")
            .envs(core.map(|core| ("OPENBLAS_CORETYPE", core)))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let (requests, answers) = child.stdin.take().zip(child.stdout.take()).ok_or("no pipes")?;
        Ok(Self { child, requests, answers: RefCell::new(BufReader::new(answers).lines()) })
    }

    fn ask(&self, request: &str) -> Result<String> {
        writeln!(&self.requests, "{request}")?;
        Ok(self.answers.borrow_mut().next().ok_or("product.py stopped")??)
    }

    fn timing(&self, name: &str, request: &'static str) -> Contender<'_> {
        (name.into(), Box::new(move || Ok(self.ask(request)?.parse()?)))
    }

    fn stop(mut self) -> Result<()> {
        drop(self.requests);
        Ok(self.child.wait().map(drop)?)
    }
}

fn ours(field: Field<u16>, rows: usize, columns: usize, transposed: bool) -> Contender<'static> {
    let mut xof = WideXof::new(field.backend(), Strength::Bits128, b"");
    let (height, width) = if transposed { (columns, rows) } else { (rows, columns) };
    let matrix = Matrix::uniform(field, height, width, &mut xof);
    let (mut vectors, mut sums) = (vec![0; VECTORS * columns], vec![0; VECTORS * rows]);
    field.sample(&mut xof, &mut vectors);
    let product = if transposed { Matrix::transposed_mul_add } else { Matrix::mul_add };
    let run = move || {
        let vectors: Vec<_> = vectors.chunks(columns).collect();
        let mut sums: Vec<_> = sums.chunks_mut(rows).collect();
        Ok(seconds(|| product(&matrix, &vectors, &mut sums)))
    };
    let kernel = if transposed { "transposed_mul_add" } else { "mul_add" };
    (format!("{} {kernel}", field.backend()), Box::new(run))
}

/// A Python that has numpy and python-flint.
fn python() -> Result<PathBuf> {
    let environment = Path::new(env!("CARGO_TARGET_TMPDIR")).join("peers");
    let python = environment.join("bin/python");
    let mut create = Command::new("python3");
    create.args(["-m", "venv"]).arg(&environment);
    let mut install = Command::new(&python);
    install.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r"]);
    install.arg(Path::new(FOLDER).join("requirements.txt"));
    for mut command in [create, install] {
        if !command.status()?.success() {
            return Err(format!("{command:?} failed").into());
        }
    }
    Ok(python)
}
