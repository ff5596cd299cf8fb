use fdgs_kernels::Backend;
use fdgs_kernels::subsets::{Strip, Tables};
use proptest::prelude::*;

use crate::{Source, bit, config};

fn strips(source: &mut Source, count: usize) -> Vec<Strip> {
    bytemuck::pod_collect_to_vec(&source.bytes(count * size_of::<Strip>()))
}

proptest! {
    #![proptest_config(config(16))]

    #[test]
    fn tables_add_the_chosen_columns(count in 0usize..70, seed: u64) {
        let mut source = Source::new(seed);
        for backend in Backend::available() {
            let mut tables = Tables::new(backend).unwrap();
            // The second turn finds the tables of the first.
            for _ in 0..2 {
                let columns: [Strip; 64] = strips(&mut source, 64).try_into().unwrap();
                let mut words = vec![[0; 8], [255; 8]];
                words.extend(source.bytes(8 * count).as_chunks::<8>().0);
                let mut sums = strips(&mut source, words.len());
                let mut expected = sums.clone();
                for (sum, word) in expected.iter_mut().zip(&words) {
                    for column in (0..64).filter(|&column| bit(word, column)) {
                        for (sum, term) in sum.iter_mut().zip(columns[column]) {
                            *sum = sum.wrapping_add(term);
                        }
                    }
                }
                tables.add_vartime(&columns, &words, &mut sums);
                prop_assert_eq!(sums, expected, "{}", backend);
            }
        }
    }
}
