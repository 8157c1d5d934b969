/** The geometry of a FAT32 volume, and the sectors that state it. */
import { SECTOR_BYTES } from '../../../hw-design/interface/sd.js';

export const RESERVED_SECTORS = 32;
export const TABLE_COUNT = 2;
export const TABLE_ENTRY_BYTES = 4;
export const ROOT_CLUSTER = 2;
export const MEDIA_FIXED = 0xf8;
export const VOLUME_LABEL = 'ZYNAPSE    ';

/** With fewer clusters, a volume counts as FAT16. */
const FEWEST_CLUSTERS = 65_525;
const CLUSTER_SECTOR_CHOICES = [64, 32, 16, 8, 4, 2, 1];
const INFO_SECTOR = 1;
const BACKUP_SECTOR = 6;

export interface Geometry {
  sectors: number;
  clusterSectors: number;
  tableSectors: number;
  dataSector: number;
  clusters: number;
}

/** An offset, and a text or a little-endian number with its size in bytes. */
type SectorField = [offset: number, text: string] | [offset: number, value: number, bytes: number];

/** With the largest clusters that FAT32 allows. `bytes` is at least 64 MiB. */
export function geometryFor(bytes: number): Geometry {
  const sectors = bytes / SECTOR_BYTES;
  const choices = CLUSTER_SECTOR_CHOICES.map((clusterSectors) => {
    const tableSectors = Math.ceil(((sectors / clusterSectors) * TABLE_ENTRY_BYTES) / SECTOR_BYTES);
    const dataSector = RESERVED_SECTORS + TABLE_COUNT * tableSectors;
    const clusters = Math.floor((sectors - dataSector) / clusterSectors);
    return { sectors, clusterSectors, tableSectors, dataSector, clusters };
  });
  return choices.find(({ clusters }) => clusters >= FEWEST_CLUSTERS)!;
}

function sectorOf(fields: Record<string, SectorField>): Buffer {
  const sector = Buffer.alloc(SECTOR_BYTES);
  for (const field of Object.values(fields)) {
    if (field.length === 2) sector.write(field[1], field[0], 'latin1');
    else sector.writeUIntLE(field[1], field[0], field[2]);
  }
  return sector;
}

/**
 * It also holds a partition table whose one entry covers the whole volume, as mformat's does. So a reader that
 * wants a partition finds one, and tools open the image with no offset.
 */
function bootSector({ sectors, clusterSectors, tableSectors }: Geometry, serialNumber: number): Buffer {
  return sectorOf({
    jump: [0, '\xeb\x58\x90'],
    maker: [3, 'MSWIN4.1'],
    sectorBytes: [11, SECTOR_BYTES, 2],
    clusterSectors: [13, clusterSectors, 1],
    reservedSectors: [14, RESERVED_SECTORS, 2],
    tableCount: [16, TABLE_COUNT, 1],
    media: [21, MEDIA_FIXED, 1],
    trackSectors: [24, 32, 2],
    heads: [26, 64, 2],
    sectors: [32, sectors, 4],
    tableSectors: [36, tableSectors, 4],
    rootCluster: [44, ROOT_CLUSTER, 4],
    infoSector: [48, INFO_SECTOR, 2],
    backupSector: [50, BACKUP_SECTOR, 2],
    driveNumber: [64, 0x80, 1],
    extendedSignature: [66, 0x29, 1],
    serialNumber: [67, serialNumber, 4],
    label: [71, VOLUME_LABEL],
    type: [82, 'FAT32   '],
    partitionIsActive: [446, 0x80, 1],
    partitionFirstSectorChs: [447, '\x00\x01\x00'],
    partitionTypeFat32: [450, 0x0c, 1],
    partitionLastSectorChs: [451, '\xfe\xff\xff'],
    partitionSectors: [458, sectors, 4],
    signature: [510, 0xaa55, 2],
  });
}

function infoSector({ clusters }: Geometry, usedClusters: number): Buffer {
  return sectorOf({
    firstSignature: [0, 'RRaA'],
    secondSignature: [484, 'rrAa'],
    freeClusters: [488, clusters - usedClusters, 4],
    lastUsedCluster: [492, ROOT_CLUSTER + usedClusters - 1, 4],
    signature: [510, 0xaa55, 2],
  });
}

export function writeReservedSectors(
  image: Buffer,
  geometry: Geometry,
  usedClusters: number,
  serialNumber: number,
): void {
  for (const first of [0, BACKUP_SECTOR]) {
    image.set(bootSector(geometry, serialNumber), first * SECTOR_BYTES);
    image.set(infoSector(geometry, usedClusters), (first + INFO_SECTOR) * SECTOR_BYTES);
  }
}
