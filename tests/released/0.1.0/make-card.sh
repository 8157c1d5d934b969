#!/usr/bin/env bash
# How the release made card/ and card.img.br. Takes the path of its built checkout.
set -euo pipefail
checkout=$(realpath "$1")
here=$(realpath "$(dirname "$0")")
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"
ln -s "$checkout"/examples/* .
zynapse() { node "$checkout/dist/cli.js" "$@"; }

pixels=(--mean 0 --std 255)
clothes=("${pixels[@]}" --calibrate fashion-learn/samples)
letters=("${pixels[@]}" --calibrate letters/dejavu.npy --labels letters/labels.txt)

zynapse compile fashion-learn/backbone.onnx "${clothes[@]}" --labels fashion-learn/labels.txt -o cnn.zyn
zynapse compile cnn.zyn --board zc706 --fc pl -o cnn-zc706.zyn
zynapse compile fashion-lstm/fashion-lstm.onnx "${clothes[@]}" --engine e256 --fc pl -o lstm.zyn
zynapse compile letters/perceptron.onnx "${letters[@]}" -o letters.zyn
zynapse compile letters.zyn --engine "$here/engine.json" --fc pl --resident -o own-engine.zyn
zynapse pipeline cnn.zyn --dsp 64 -o hls
mv hls/*.zyn pipeline.zyn

mkdir two-classes
for class in bag coat; do cp -rL fashion-learn/samples/$class two-classes/; done
echo 'learn cnn cnn/two-classes --epochs 1' > autorun.txt
zynapse sdcard cnn-zc706.zyn lstm.zyn pipeline.zyn --inputs fashion/images/bag --limit 2 -o "$here/card"
zynapse sdcard letters.zyn own-engine.zyn --limit 2 -o "$here/card"
zynapse sdcard cnn.zyn --inputs fashion/images/bag --limit 2 --labelled two-classes --per-class 2 \
  --autorun autorun.txt -o "$here/card"

zynapse sdcard letters.zyn --inputs letters/lato.npy --limit 2 -o card.img
node -e 'process.stdout.write(zlib.brotliCompressSync(fs.readFileSync(0), { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 5 } }))' \
  < card.img > "$here/card.img.br"
