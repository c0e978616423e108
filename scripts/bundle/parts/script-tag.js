// biome-ignore-all lint/correctness/noUnusedVariables: the build puts this text in front of the code that calls it

/** Runs a part's script in the page, and returns its function. The script hands that to its own tag, and sets no global. */
const runScript = (src) =>
  new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src, definePart: resolve });
    script.onload = script.onerror = () => {
      script.remove();
      reject(new Error(`${src} could not be fetched`));
    };
    document.head.append(script);
  });
