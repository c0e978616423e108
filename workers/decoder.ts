import { expose } from "comlink";
import { decoderService } from "../src/reader/decoder-service.js";

// The one message from the page is a port, whose other end the reader holds.
self.addEventListener("message", ({ ports: [port] }) => expose(decoderService, port), { once: true });
