// A second thread: a web worker under Deno, which can also load one from a
// registry, and a worker thread under Node.

const IS_WEB = "Worker" in globalThis;

export async function startThread<In, Out>(
  entry: URL,
  input: In,
  onError: (error: unknown) => void,
  onMessage: (message: Out) => void,
): Promise<void> {
  if (IS_WEB) {
    const worker = new Worker(entry, { type: "module" });
    worker.onmessage = ({ data }) => onMessage(data);
    worker.onerror = (event) => {
      event.preventDefault();
      onError(new Error(event.message));
    };
    worker.postMessage(input);
    return;
  }
  const threads = await import("node:worker_threads");
  new threads.Worker(entry).on("message", onMessage).on("error", onError)
    .postMessage(input);
}

/** The thread's own side. In the main thread it does nothing. */
export async function serve<In, Out>(
  work: (input: In, send: (message: Out) => void) => void,
): Promise<void> {
  if (IS_WEB) {
    if (!("WorkerGlobalScope" in globalThis)) return;
    const scope = globalThis as unknown as Worker;
    scope.onmessage = ({ data }) =>
      work(data, (message) => scope.postMessage(message));
    return;
  }
  const port = (await import("node:worker_threads")).parentPort;
  port?.once(
    "message",
    (input) => work(input, (message) => port.postMessage(message)),
  );
}
