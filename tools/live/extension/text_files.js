// Let the editor open an uploaded file as text, and store a correction in the file's own encoding.
//
// Uploads are stored as bytes, in base64, so that they reach Python unchanged. Only the editor
// asks for text.

// Every byte is a character of this encoding, so even a file in another one comes back unchanged.
const ONE_BYTE = "windows-1252";

function fromBase64(content) {
  return Uint8Array.from(atob(content), (character) => character.charCodeAt(0));
}

function toBase64(bytes) {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

/** Return the kind of Unicode that some bytes would be. */
function unicodeKind(bytes) {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // In UTF-16, every other byte of a digit or a Latin letter is zero.
  if (bytes[1] === 0) return "utf-16le";
  if (bytes[0] === 0) return "utf-16be";
  return "utf-8";
}

/** Return a file's text, with its encoding and any byte-order mark. */
function decode(bytes) {
  let encoding = unicodeKind(bytes);
  let whole;
  try {
    whole = new TextDecoder(encoding, { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    encoding = ONE_BYTE;
    whole = new TextDecoder(encoding).decode(bytes);
  }
  const mark = whole.startsWith("\ufeff") ? "\ufeff" : "";
  return { encoding, mark, text: whole.slice(mark.length) };
}

function encodeOneByte(text) {
  const alphabet = new TextDecoder(ONE_BYTE).decode(Uint8Array.from(Array(256).keys()));
  return Uint8Array.from(text, (character) => {
    const byte = alphabet.indexOf(character);
    if (byte >= 0) return byte;
    throw new Error(
      `This file is not Unicode, and cannot hold “${character}”. ` +
        "Delete that character, or save your sheet as CSV UTF-8 and upload it again.",
    );
  });
}

function encode(text, encoding) {
  if (encoding === "utf-8") return new TextEncoder().encode(text);
  if (encoding === ONE_BYTE) return encodeOneByte(text);
  const pairs = new DataView(new ArrayBuffer(2 * text.length));
  for (let i = 0; i < text.length; i++) {
    pairs.setUint16(2 * i, text.charCodeAt(i), encoding === "utf-16le");
  }
  return new Uint8Array(pairs.buffer);
}

export default () => ({
  activate({ serviceManager: { contents } }) {
    const get = contents.get.bind(contents);
    const save = contents.save.bind(contents);

    contents.get = async (path, options) => {
      const file = await get(path, options);
      if (options?.format !== "text" || file.format !== "base64" || !file.content) return file;
      return { ...file, format: "text", content: decode(fromBase64(file.content)).text };
    };

    contents.save = async (path, file) => {
      if (file?.format !== "text") return save(path, file);
      const stored = await get(path, { content: true }).catch(() => null);
      if (stored?.format !== "base64") return save(path, file);
      const { encoding, mark } = decode(fromBase64(stored.content));
      const content = toBase64(encode(mark + file.content, encoding));
      return save(path, { ...file, format: "base64", content });
    };
  },
});
