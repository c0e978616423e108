;; The commonest loops of expressions, reductions and zonal statistics, with SIMD on two doubles at a time.
;;
;; The memory is two pages, which hold six scratch vectors of 2,048 doubles (see float64-kernels.ts):
;;
;;   a at byte 0    b at 16,384    c at 32,768    d at 49,152    e at 65,536    f at 81,920
;;
;; Each kernel works on the first $byteLength bytes of its vectors. It has no scalar loop for a remainder, so it may go
;; on for up to three values past that length. NaN means no data. `v128.bitselect x y mask` is x where the mask is set,
;; and y elsewhere.
;;
;; After a change, write float64-kernels.json again with scripts/generate/assemble.mjs.
(module
  (memory (export "memory") 2 2)

  ;; a = a + b
  (func (export "add") (param $byteLength i32)
    (local $i i32)
    (loop $next
      (v128.store (local.get $i) (f64x2.add (v128.load (local.get $i)) (v128.load offset=16384 (local.get $i))))
      (br_if $next (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 16))) (local.get $byteLength)))))

  ;; a = a - b
  (func (export "subtract") (param $byteLength i32)
    (local $i i32)
    (loop $next
      (v128.store (local.get $i) (f64x2.sub (v128.load (local.get $i)) (v128.load offset=16384 (local.get $i))))
      (br_if $next (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 16))) (local.get $byteLength)))))

  ;; a = a * b
  (func (export "multiply") (param $byteLength i32)
    (local $i i32)
    (loop $next
      (v128.store (local.get $i) (f64x2.mul (v128.load (local.get $i)) (v128.load offset=16384 (local.get $i))))
      (br_if $next (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 16))) (local.get $byteLength)))))

  ;; a = a / b, but NaN where b is 0.
  (func (export "divide") (param $byteLength i32)
    (local $i i32) (local $b v128)
    (loop $next
      (v128.store (local.get $i) (v128.bitselect
        (v128.const f64x2 nan nan)
        (f64x2.div (v128.load (local.get $i)) (local.tee $b (v128.load offset=16384 (local.get $i))))
        (f64x2.eq (local.get $b) (v128.const f64x2 0 0))))
      (br_if $next (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 16))) (local.get $byteLength)))))

  ;; Sets a to NaN where it equals $nodata.
  (func (export "mask") (param $byteLength i32) (param $nodata f64)
    (local $i i32) (local $a v128)
    (loop $next
      (v128.store (local.get $i) (v128.bitselect
        (v128.const f64x2 nan nan)
        (local.tee $a (v128.load (local.get $i)))
        (f64x2.eq (local.get $a) (f64x2.splat (local.get $nodata)))))
      (br_if $next (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 16))) (local.get $byteLength)))))

  ;; Sets a to NaN where it is infinite.
  (func (export "keepFinite") (param $byteLength i32)
    (local $i i32) (local $a v128)
    (loop $next
      (v128.store (local.get $i) (v128.bitselect
        (local.tee $a (v128.load (local.get $i)))
        (v128.const f64x2 nan nan)
        (f64x2.lt (f64x2.abs (local.get $a)) (v128.const f64x2 inf inf))))
      (br_if $next (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 16))) (local.get $byteLength)))))

  ;; Adds one slice to the running totals of a reduction: e = e + a. Where a is NaN, e stays as it is, and the count of
  ;; missing values goes up by 1. The counts are 32-bit integers in d, so each turn takes four values to fill one
  ;; vector.
  (func (export "accumulate") (param $byteLength i32)
    (local $i i32) (local $countOffset i32) (local $a v128) (local $firstIsNaN v128) (local $secondIsNaN v128)
    (loop $next
      ;; Only NaN differs from itself. `andnot` with that mask turns it into 0.
      (local.set $firstIsNaN (f64x2.ne (local.tee $a (v128.load (local.get $i))) (local.get $a)))
      (v128.store offset=65536 (local.get $i)
        (f64x2.add (v128.load offset=65536 (local.get $i)) (v128.andnot (local.get $a) (local.get $firstIsNaN))))
      (local.set $secondIsNaN (f64x2.ne (local.tee $a (v128.load offset=16 (local.get $i))) (local.get $a)))
      (v128.store offset=65552 (local.get $i)
        (f64x2.add (v128.load offset=65552 (local.get $i)) (v128.andnot (local.get $a) (local.get $secondIsNaN))))
      ;; The shuffle narrows the four 64-bit masks to 32 bits. A set mask is the integer -1, so subtracting it adds 1.
      (v128.store offset=49152 (local.tee $countOffset (i32.shr_u (local.get $i) (i32.const 1))) (i32x4.sub
        (v128.load offset=49152 (local.get $countOffset))
        (i8x16.shuffle 0 1 2 3 8 9 10 11 16 17 18 19 24 25 26 27 (local.get $firstIsNaN) (local.get $secondIsNaN))))
      (br_if $next (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 32))) (local.get $byteLength)))))

  ;; Adds up the zonal statistics of the finite values in a, whose coverage fractions are in e and areas in f.
  ;; A value's weight is its fraction times its area.
  ;; $origin must be one of those values. If the count of values is odd, the one after the last must be NaN.
  ;;
  ;; Writes seven pairs to d. The first of a pair is for the values at even indices, and the second for the rest:
  ;;
  ;;   0 min    1 max    2 sum of fraction    3 sum of fraction * value    4 sum of weight
  ;;   5 sum of weight * (value - origin)     6 sum of weight * (value - origin)^2
  (func (export "moments") (param $byteLength i32) (param $origin f64)
    (local $i i32) (local $origins v128) (local $isFinite v128) (local $value v128) (local $factor v128)
    (local $min v128) (local $max v128) (local $count v128) (local $sum v128)
    (local $weight v128) (local $shiftedSum v128) (local $shiftedSquares v128)
    (local.set $min (local.tee $max (local.tee $origins (f64x2.splat (local.get $origin)))))
    (loop $next
      (local.set $isFinite
        (f64x2.lt (f64x2.abs (local.tee $value (v128.load (local.get $i)))) (v128.const f64x2 inf inf)))
      ;; A missing value becomes the origin, which changes neither min nor max, and its fraction and weight become 0.
      (local.set $value (v128.bitselect (local.get $value) (local.get $origins) (local.get $isFinite)))
      (local.set $min (f64x2.pmin (local.get $min) (local.get $value)))
      (local.set $max (f64x2.pmax (local.get $max) (local.get $value)))
      ;; $factor is the fraction.
      (local.set $factor (v128.and (v128.load offset=65536 (local.get $i)) (local.get $isFinite)))
      (local.set $count (f64x2.add (local.get $count) (local.get $factor)))
      (local.set $sum (f64x2.add (local.get $sum) (f64x2.mul (local.get $factor) (local.get $value))))
      ;; $factor is the weight.
      (local.set $factor
        (v128.and (f64x2.mul (v128.load offset=81920 (local.get $i)) (local.get $factor)) (local.get $isFinite)))
      (local.set $weight (f64x2.add (local.get $weight) (local.get $factor)))
      ;; $value is the value minus the origin, and $factor is the weight times that.
      (local.set $factor
        (f64x2.mul (local.get $factor) (local.tee $value (f64x2.sub (local.get $value) (local.get $origins)))))
      (local.set $shiftedSum (f64x2.add (local.get $shiftedSum) (local.get $factor)))
      (local.set $shiftedSquares
        (f64x2.add (local.get $shiftedSquares) (f64x2.mul (local.get $factor) (local.get $value))))
      (br_if $next (i32.lt_u (local.tee $i (i32.add (local.get $i) (i32.const 16))) (local.get $byteLength))))
    (v128.store offset=0 (i32.const 49152) (local.get $min))
    (v128.store offset=16 (i32.const 49152) (local.get $max))
    (v128.store offset=32 (i32.const 49152) (local.get $count))
    (v128.store offset=48 (i32.const 49152) (local.get $sum))
    (v128.store offset=64 (i32.const 49152) (local.get $weight))
    (v128.store offset=80 (i32.const 49152) (local.get $shiftedSum))
    (v128.store offset=96 (i32.const 49152) (local.get $shiftedSquares))))
