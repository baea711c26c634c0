export const floats = (base64) => new Float32Array(bytes(base64).buffer);

const bytes = (base64) => Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));

async function decoded(layer) {
  const encoded = layer.png ?? layer.jpeg;
  if (encoded) return { ...layer, image: await createImageBitmap(new Blob([bytes(encoded)])) };
  return layer.data === undefined ? layer : { ...layer, data: floats(layer.data) };
}

/** The layers of the true world and of the tick shown. One that has not changed comes as its id alone. */
export class Layers {
  world = [];
  frame = [];

  async take(group, layers) {
    const known = new Map(this[group].map((layer) => [layer.id, layer]));
    this[group] = await Promise.all(layers.map((layer) => (layer.kind ? decoded(layer) : known.get(layer.id))));
  }
}
