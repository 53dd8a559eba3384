//! Both ways of solving a system, on one whose solution is known.

use std::array::from_fn;

use nalgebra_sparse::{CooMatrix, CsrMatrix};

use super::*;

const AIM: super::Aim = super::Aim { reduction: 1e-8, depth: 1.0, direct_limit: usize::MAX };

/// A coupled, unsymmetric Laplacian on `size` × `size` points, a solution, and its right-hand side.
fn system<const N: usize>(size: usize) -> (LinearSolver<N>, Vec<Vector<N>>, Vec<Vector<N>>) {
    let rows = size * size;
    let neighbours = move |row: usize| {
        let steps = [row.wrapping_sub(size), row.wrapping_sub(1), row + 1, row + size];
        steps
            .into_iter()
            .filter(move |&other| other < rows && (other % size).abs_diff(row % size) <= 1)
    };
    let pattern = Pattern::new(rows, vec![0, rows], |row, list| {
        list.extend(neighbours(row).map(|other| other as u32))
    });
    let mut links = CooMatrix::new(rows, rows);
    (0..rows).for_each(|row| neighbours(row).for_each(|other| links.push(row, other, 1.0)));
    let couplings = Couplings { strength: CsrMatrix::from(&links), group: (0..rows).collect() };
    let mut solver = LinearSolver::new(pattern, Some(couplings));
    let Matrix { pattern, blocks, row_sums } = &mut solver.matrix;
    let link = Block(from_fn(|j| {
        let scale = |i: usize| if i == 0 { 1e6 } else { 1.0 };
        from_fn(|i| scale(i) * if i == j { 1.0 } else { 0.2 * (j as f64 - i as f64) + 0.1 })
    }));
    for (row, entry) in
        (0..rows).flat_map(|row| pattern.entries(row).map(move |entry| (row, entry)))
    {
        blocks[entry] =
            Packed::from(link) * if entry == pattern.diagonal(row) { 4.0 } else { -1.0 };
        row_sums[row] += blocks[entry].block();
    }
    let exact: Vec<Vector<N>> = (0..rows)
        .map(|row| {
            from_fn(
                |i| if i == 1 { row as f64 / rows as f64 } else { 1.0 + ((row + i) as f64).sin() },
            )
        })
        .collect();
    let right = (0..rows).map(|row| solver.matrix.row_times(row, &exact)).collect();
    (solver, exact, right)
}

fn distance<const N: usize>(a: &[Vector<N>], b: &[Vector<N>]) -> f64 {
    a.as_flattened().iter().zip(b.as_flattened()).fold(0.0, |most, (a, b)| (a - b).abs().max(most))
}

#[test]
fn iterations_hardly_grow_with_the_size_of_an_elliptic_problem() {
    assert_iterations_hardly_grow::<2>();
    assert_iterations_hardly_grow::<4>();
}

fn assert_iterations_hardly_grow<const N: usize>() {
    let [few, many] = [32, 128].map(|size| {
        let (mut solver, exact, right) = system::<N>(size);
        solver.factorise();
        solver.estimate(&right);
        let iterations = solver.solve(&right, &vec![[1.0; N]; right.len()], AIM).unwrap();
        assert!(distance(&solver.solution, &exact) < 1e-6);
        iterations
    });
    assert!(many <= few + 4, "{few} and {many}");
}

#[test]
fn the_tiles_of_a_stage_are_independent_and_any_number_of_threads_gives_the_same_bits() {
    let (mut solver, _, right) = system::<2>(150);
    let pattern = solver.matrix.pattern.clone();
    let tiling = tiling::Tiling::new(&pattern);
    let rows_of = |tile: usize| &tiling.rows[tiling.tiles[tile]..tiling.tiles[tile + 1]];
    let (mut places, mut in_wide_stages) = (vec![(0, 0); right.len()], 0);
    for (stage, tiles) in tiling.stages(0).enumerate() {
        for tile in tiles.clone() {
            rows_of(tile).iter().for_each(|&row| places[row as usize] = (stage, tile));
            in_wide_stages += if tiles.len() >= 4 { rows_of(tile).len() } else { 0 };
        }
    }
    for (row, &(stage, tile)) in places.iter().enumerate() {
        for &column in &pattern.columns[pattern.start(row)..pattern.diagonal(row)] {
            assert!(places[column as usize].0 < stage || places[column as usize].1 == tile);
        }
    }
    assert!(in_wide_stages * 10 > right.len() * 9, "{in_wide_stages}");

    let [one, four] = [1, 4].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            parallel::shared(right.len(), || {
                solver.factorise();
                solver.estimate(&right).to_vec()
            })
        })
    });
    assert!(one == four);
}

#[test]
fn the_direct_solver_takes_over_when_iteration_fails() {
    // Never factorised, the preconditioner is singular.
    let (mut solver, exact, right) = system::<2>(12);
    solver.estimate(&right);
    solver.solve(&right, &vec![[1.0; 2]; right.len()], AIM).unwrap();
    assert!(distance(&solver.solution, &exact) < 1e-10);
}

#[test]
fn a_block_times_its_inverse_is_the_identity() {
    let block = Block::<5>(from_fn(|j| from_fn(|i| 10f64.powi(i as i32) / (1 + i + 2 * j) as f64)));
    let product = block.inverse() * block;
    let identity: [Vector<5>; 5] = from_fn(|j| from_fn(|i| f64::from(i == j)));
    assert!(distance(&product.0, &identity) < 1e-9);
}
