/** AssemblyScript: the products of two matrices' rows, for compressing weights on the host. */

const VECTOR_BYTES: usize = 16;
const SUM_BYTES: usize = 4;

/** Rows of each matrix that are multiplied at once. Callers pad both to multiples of these. */
const LEFT_ROWS: usize = 2;
const RIGHT_ROWS: usize = 4;

/** Writes sums[left row][right row] as f32. A row is a whole number of vectors. */
export function multiplyFloats(
  left: usize,
  leftRows: usize,
  right: usize,
  rightRows: usize,
  rowBytes: usize,
  sums: usize,
): void {
  multiply<f32>(left, leftRows, right, rightRows, rowBytes, sums);
}

/** The same for rows of i16, whose sums are i32 and wrap. */
export function multiplyIntegers(
  left: usize,
  leftRows: usize,
  right: usize,
  rightRows: usize,
  rowBytes: usize,
  sums: usize,
): void {
  multiply<i32>(left, leftRows, right, rightRows, rowBytes, sums);
}

function multiply<Sum>(
  left: usize,
  leftRows: usize,
  right: usize,
  rightRows: usize,
  rowBytes: usize,
  sums: usize,
): void {
  for (let column: usize = 0; column < rightRows; column += RIGHT_ROWS) {
    const right0 = right + column * rowBytes;
    const right1 = right0 + rowBytes;
    const right2 = right1 + rowBytes;
    const right3 = right2 + rowBytes;
    for (let row: usize = 0; row < leftRows; row += LEFT_ROWS) {
      const upperRow = left + row * rowBytes;
      const lowerRow = upperRow + rowBytes;
      let upper0 = i32x4.splat(0);
      let upper1 = upper0;
      let upper2 = upper0;
      let upper3 = upper0;
      let lower0 = upper0;
      let lower1 = upper0;
      let lower2 = upper0;
      let lower3 = upper0;
      for (let offset: usize = 0; offset < rowBytes; offset += VECTOR_BYTES) {
        const upper = v128.load(upperRow + offset);
        const lower = v128.load(lowerRow + offset);
        let values = v128.load(right0 + offset);
        upper0 = inline.always(multiplyAdd<Sum>(upper0, upper, values));
        lower0 = inline.always(multiplyAdd<Sum>(lower0, lower, values));
        values = v128.load(right1 + offset);
        upper1 = inline.always(multiplyAdd<Sum>(upper1, upper, values));
        lower1 = inline.always(multiplyAdd<Sum>(lower1, lower, values));
        values = v128.load(right2 + offset);
        upper2 = inline.always(multiplyAdd<Sum>(upper2, upper, values));
        lower2 = inline.always(multiplyAdd<Sum>(lower2, lower, values));
        values = v128.load(right3 + offset);
        upper3 = inline.always(multiplyAdd<Sum>(upper3, upper, values));
        lower3 = inline.always(multiplyAdd<Sum>(lower3, lower, values));
      }
      const target = sums + (row * rightRows + column) * SUM_BYTES;
      v128.store(target, inline.always(totals<Sum>(upper0, upper1, upper2, upper3)));
      v128.store(target + rightRows * SUM_BYTES, inline.always(totals<Sum>(lower0, lower1, lower2, lower3)));
    }
  }
}

function multiplyAdd<Sum>(sums: v128, first: v128, second: v128): v128 {
  return v128.add<Sum>(sums, isFloat<Sum>() ? f32x4.mul(first, second) : i32x4.dot_i16x8_s(first, second));
}

/** The sum of each vector's lanes. */
function totals<Sum>(first: v128, second: v128, third: v128, fourth: v128): v128 {
  const front = inline.always(addNeighbours<Sum>(first, second));
  const back = inline.always(addNeighbours<Sum>(third, fourth));
  return inline.always(addNeighbours<Sum>(front, back));
}

function addNeighbours<Sum>(first: v128, second: v128): v128 {
  return v128.add<Sum>(
    v128.shuffle<i32>(first, second, 0, 2, 4, 6),
    v128.shuffle<i32>(first, second, 1, 3, 5, 7),
  );
}
