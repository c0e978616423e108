import { expose } from "comlink";
import { ReaderService } from "../src/reader/reader-service.js";

expose(new ReaderService());
