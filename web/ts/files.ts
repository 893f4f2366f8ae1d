// Lists the files that were chosen or dropped, with those inside folders, each under its path.

/** A file that the browser cannot open is null. */
type Found = [path: string, file: File | null];

async function children(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const [reader, all] = [folder.createReader(), [] as FileSystemEntry[]];
  // Each call gives only some of them.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return all.sort((a, b) => a.name.localeCompare(b.name));
    all.push(...batch);
  }
}

async function under(entry: FileSystemEntry): Promise<Found[]> {
  const path = entry.fullPath.replace(/^\//, "");
  try {
    if (entry.isDirectory) return (await Promise.all((await children(entry as FileSystemDirectoryEntry)).map(under))).flat();
    return [[path, await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject))]];
  } catch {
    return [[path, null]];
  }
}

export async function filesIn(source: FileList | DataTransfer): Promise<Found[]> {
  if (source instanceof FileList) return [...source].map((file) => [file.webkitRelativePath || file.name, file]);
  const found = [...source.items].filter((item) => item.kind === "file").map(async (item): Promise<Found[]> => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry?.isDirectory ? under(entry) : [[file?.name ?? "", file]];
  });
  return (await Promise.all(found)).flat();
}
