;; The inner loops of the solver on a grid, two numbers at a time. Addresses and steps are in bytes.
;; tools/wasm.js compiles this into kernels.ts.
(module
  (import "env" "memory" (memory 1))

  ;; y[i·yStep] = own·z[i·yStep] + Σ value·x[i·xStep + offset] for i < count.
  ;; The entries from $first to $last take 16 bytes each: a value, and an offset.
  (func (export "combine")
    (param $y i32) (param $z i32) (param $yStep i32) (param $own f64) (param $x i32) (param $xStep i32)
    (param $first i32) (param $last i32) (param $count i32)
    (local $entry i32) (local $at i32) (local $sum f64)
    (local $factor v128) (local $a v128) (local $b v128) (local $c v128) (local $d v128)
    (if (i32.and (i32.eq (local.get $yStep) (i32.const 8)) (i32.eq (local.get $xStep) (i32.const 8))) (then
      (block $few (loop $eightRows
        (br_if $few (i32.lt_u (local.get $count) (i32.const 8)))
        (local.set $factor (f64x2.splat (local.get $own)))
        (local.set $a (f64x2.mul (local.get $factor) (v128.load (local.get $z))))
        (local.set $b (f64x2.mul (local.get $factor) (v128.load offset=16 (local.get $z))))
        (local.set $c (f64x2.mul (local.get $factor) (v128.load offset=32 (local.get $z))))
        (local.set $d (f64x2.mul (local.get $factor) (v128.load offset=48 (local.get $z))))
        (local.set $entry (local.get $first))
        (block $summed (loop $entries
          (br_if $summed (i32.eq (local.get $entry) (local.get $last)))
          (local.set $factor (v128.load64_splat (local.get $entry)))
          (local.set $at (i32.add (local.get $x) (i32.load offset=8 (local.get $entry))))
          (local.set $a (f64x2.add (local.get $a) (f64x2.mul (local.get $factor) (v128.load (local.get $at)))))
          (local.set $b (f64x2.add (local.get $b) (f64x2.mul (local.get $factor) (v128.load offset=16 (local.get $at)))))
          (local.set $c (f64x2.add (local.get $c) (f64x2.mul (local.get $factor) (v128.load offset=32 (local.get $at)))))
          (local.set $d (f64x2.add (local.get $d) (f64x2.mul (local.get $factor) (v128.load offset=48 (local.get $at)))))
          (local.set $entry (i32.add (local.get $entry) (i32.const 16)))
          (br $entries)))
        (v128.store (local.get $y) (local.get $a))
        (v128.store offset=16 (local.get $y) (local.get $b))
        (v128.store offset=32 (local.get $y) (local.get $c))
        (v128.store offset=48 (local.get $y) (local.get $d))
        (local.set $x (i32.add (local.get $x) (i32.const 64)))
        (local.set $y (i32.add (local.get $y) (i32.const 64)))
        (local.set $z (i32.add (local.get $z) (i32.const 64)))
        (local.set $count (i32.sub (local.get $count) (i32.const 8)))
        (br $eightRows)))))
    (block $done (loop $rows
      (br_if $done (i32.eqz (local.get $count)))
      (local.set $sum (f64.mul (local.get $own) (f64.load (local.get $z))))
      (local.set $entry (local.get $first))
      (block $summed (loop $entries
        (br_if $summed (i32.eq (local.get $entry) (local.get $last)))
        (local.set $at (i32.add (local.get $x) (i32.load offset=8 (local.get $entry))))
        (local.set $sum (f64.add (local.get $sum) (f64.mul (f64.load (local.get $entry)) (f64.load (local.get $at)))))
        (local.set $entry (i32.add (local.get $entry) (i32.const 16)))
        (br $entries)))
      (f64.store (local.get $y) (local.get $sum))
      (local.set $x (i32.add (local.get $x) (local.get $xStep)))
      (local.set $y (i32.add (local.get $y) (local.get $yStep)))
      (local.set $z (i32.add (local.get $z) (local.get $yStep)))
      (local.set $count (i32.sub (local.get $count) (i32.const 1)))
      (br $rows))))

  ;; y[i·step] = z[i·step] + factor·y[(i − 1)·step] for i < count: the part of a sweep that must go in turn.
  ;; Two rows are found from one predecessor, which halves the wait for it.
  (func (export "recur") (param $y i32) (param $z i32) (param $step i32) (param $factor f64) (param $count i32)
    (local $previous f64) (local $own f64) (local $squared f64)
    (local.set $previous (f64.load (i32.sub (local.get $y) (local.get $step))))
    (local.set $squared (f64.mul (local.get $factor) (local.get $factor)))
    (block $done (loop $twoRows
      (br_if $done (i32.eqz (local.get $count)))
      (local.set $own (f64.load (local.get $z)))
      (f64.store (local.get $y) (f64.add (local.get $own) (f64.mul (local.get $factor) (local.get $previous))))
      (br_if $done (i32.eq (local.get $count) (i32.const 1)))
      (local.set $previous (f64.add
        (f64.add (f64.load (i32.add (local.get $z) (local.get $step))) (f64.mul (local.get $factor) (local.get $own)))
        (f64.mul (local.get $squared) (local.get $previous))))
      (f64.store (i32.add (local.get $y) (local.get $step)) (local.get $previous))
      (local.set $y (i32.add (local.get $y) (i32.shl (local.get $step) (i32.const 1))))
      (local.set $z (i32.add (local.get $z) (i32.shl (local.get $step) (i32.const 1))))
      (local.set $count (i32.sub (local.get $count) (i32.const 2)))
      (br $twoRows))))

  ;; Σ x·y over a positive multiple of four numbers.
  (func (export "dot") (param $x i32) (param $y i32) (param $count i32) (result f64)
    (local $a v128) (local $b v128)
    (loop $fourRows
      (local.set $a (f64x2.add (local.get $a) (f64x2.mul (v128.load (local.get $x)) (v128.load (local.get $y)))))
      (local.set $b (f64x2.add (local.get $b) (f64x2.mul (v128.load offset=16 (local.get $x)) (v128.load offset=16 (local.get $y)))))
      (local.set $x (i32.add (local.get $x) (i32.const 32)))
      (local.set $y (i32.add (local.get $y) (i32.const 32)))
      (br_if $fourRows (local.tee $count (i32.sub (local.get $count) (i32.const 4)))))
    (local.set $a (f64x2.add (local.get $a) (local.get $b)))
    (f64.add (f64x2.extract_lane 0 (local.get $a)) (f64x2.extract_lane 1 (local.get $a)))))
