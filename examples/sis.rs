//! The Stern engine on a relation of your own: "I know x in {−1, 0, 1}ᵐ with A·x = u mod q".

use fdgs::kernels::{Buffer, Field, Matrix, Strength, WideXof};
use fdgs::rand_core::TryRng;
use fdgs::stern::{Block, Relation, Stern};
use fdgs::{Backend, Params, SysRng};

const ROWS: usize = 64;
const COLUMNS: usize = 2048;

struct Preimage {
    matrix: Matrix<u16>,
    image: Vec<u16>,
}

impl Relation<u16> for Preimage {
    fn blocks(&self) -> Vec<Block> {
        vec![Block::ternary(COLUMNS)]
    }

    fn target(&self) -> &[u16] {
        &self.image
    }

    fn apply(&self, inputs: &[&[u16]], outputs: &mut [&mut [u16]]) {
        self.matrix.mul_add(inputs, outputs);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The set gives the modulus, the number of rounds and the commitment.
    let (params, backend) = (Params::builtin("lattice-128")?, Backend::best());
    let stern = Stern::<u16>::new(&params, b"example: commitments", backend)?;
    let (field, seed) = (stern.field(), b"example: a ternary preimage under a 64 x 2048 matrix");
    let stream = |seed: &[u8]| WideXof::new(backend, Strength::Bits128, seed);
    let matrix = Matrix::uniform(field, ROWS, COLUMNS, &mut stream(seed));

    // Residues mod 3, less one, are uniform trits.
    let (mut coins, mut secret) = (Buffer::<u8>::new(32), Buffer::<u16>::new(COLUMNS));
    SysRng.try_fill_bytes(&mut coins)?;
    Field::new(3, backend)?.sample(&mut stream(&coins), &mut secret);
    field.sub_from(&mut secret, &[1; COLUMNS]);
    let mut image = vec![0; ROWS];
    matrix.mul_add(&[&secret], &mut [&mut image]);

    // The context must determine the matrix and the blocks. Here the matrix's seed does.
    let (mut relation, mut proof) = (Preimage { matrix, image }, Vec::new());
    stern.prove(&relation, &secret, seed, &mut proof, &mut SysRng)?;
    stern.verify(&relation, seed, &proof[..])?;
    println!("a proof of {} bytes is valid", proof.len());

    relation.image[0] = field.add(relation.image[0], 1);
    let refusal = stern.verify(&relation, seed, &proof[..]).expect_err("the image has changed");
    println!("for another image, {refusal}");
    Ok(())
}
