import { decode as decodeBmp } from 'bmp-ts';
import type { Sharp, SharpOptions } from 'sharp';
import { ZynapseError } from '../base/errors.js';
import { readBytes } from '../base/files.js';
import type { MapShape } from '../graph/shape.js';
import { decodeNetpbm, isNetpbm, type Picture } from './netpbm.js';

export const IMAGE_EXTENSIONS = [
  'png',
  'jpg',
  'jpeg',
  'webp',
  'bmp',
  'ppm',
  'pgm',
  'pnm',
  'tif',
  'tiff',
  'gif',
];

export const RESIZE_RULES = ['crop', 'stretch', 'pad'] as const;

/**
 * How a picture of another size is brought to the model's. `crop` keeps the largest centred part of the
 * right proportions, `stretch` keeps everything and distorts it, and `pad` keeps everything and adds black.
 */
export type ResizeRule = (typeof RESIZE_RULES)[number];

const FITS = { crop: 'cover', stretch: 'fill', pad: 'contain' } as const;

/** Loads the image library on first use, so that commands without images start sooner. */
async function openSharp(bytes: Uint8Array, options: SharpOptions): Promise<Sharp> {
  const { default: sharp } = await import('sharp');
  return sharp(bytes, options);
}

function openPicture({ pixels, width, height, channels }: Picture): Promise<Sharp> {
  return openSharp(pixels, { raw: { width, height, channels: channels as 1 | 3 | 4 } });
}

async function openEncoded(bytes: Buffer): Promise<Sharp> {
  if (isNetpbm(bytes)) return openPicture(decodeNetpbm(bytes));
  if (bytes.toString('latin1', 0, 2) === 'BM') {
    const { width, height, data } = decodeBmp(bytes, { toRGBA: true });
    // Most BMP files leave the fourth byte at zero, so it cannot be taken as alpha.
    return openPicture({ width, height, channels: 3, pixels: data.filter((_, index) => index % 4 !== 3) });
  }
  // Training loaders ignore colour profiles, so the stored values are the ones that a model knows.
  return openSharp(bytes, { autoOrient: true, ignoreIcc: true });
}

/** ITU-R BT.601 luma, as Pillow and OpenCV compute it. */
function toGrey(rgb: Uint8Array): Uint8Array {
  return Uint8Array.from({ length: rgb.length / 3 }, (_, pixel) =>
    Math.round(0.299 * rgb[3 * pixel] + 0.587 * rgb[3 * pixel + 1] + 0.114 * rgb[3 * pixel + 2]),
  );
}

async function toShape(image: Sharp, shape: MapShape, rule: ResizeRule): Promise<Uint8Array> {
  const rgb = await image
    .flatten({ background: 'white' })
    .resize(shape.width, shape.height, { fit: FITS[rule], kernel: 'linear', fastShrinkOnLoad: false })
    .toColourspace('srgb')
    .raw()
    .toBuffer();
  return shape.channels === 1 ? toGrey(rgb) : new Uint8Array(rgb);
}

export async function resizePicture(
  picture: Picture,
  shape: MapShape,
  rule: ResizeRule,
): Promise<Uint8Array> {
  return toShape(await openPicture(picture), shape, rule);
}

/** An image file as [row][column][RGB or grey] at the given size. */
export function readImage(path: string, shape: MapShape, rule: ResizeRule): Promise<Uint8Array> {
  return withImage(path, (image) => toShape(image, shape, rule));
}

export function imageSize(path: string): Promise<{ width: number; height: number }> {
  return withImage(path, async (image) => (await image.metadata()).autoOrient);
}

async function withImage<T>(path: string, use: (image: Sharp) => Promise<T>): Promise<T> {
  const bytes = readBytes(path);
  try {
    return await use(await openEncoded(bytes));
  } catch (error) {
    const cause = (error as Error).message.split('\n')[0];
    throw new ZynapseError(
      `Cannot read ${path} as an image (${cause}). Give a whole PNG, JPEG, WebP, BMP or PPM file, or an .npy array.`,
      { cause: error },
    );
  }
}
