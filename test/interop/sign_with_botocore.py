"""Prints the Authorization header that botocore gives to each of some requests, which are given as JSON."""

import json
import sys

from botocore.auth import S3SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials


def sign(case):
    keys = case["keys"]
    credentials = Credentials(keys["accessKeyId"], keys["secretAccessKey"], keys.get("sessionToken"))
    auth = S3SigV4Auth(credentials, "s3", case["region"])
    request = AWSRequest(case["method"], case["url"], case["headers"])
    # `add_auth` would take the time from the clock, so its steps are taken one at a time.
    request.context["timestamp"] = case["time"]
    auth._modify_request_before_signing(request)
    signature = auth.signature(auth.string_to_sign(request, auth.canonical_request(request)), request)
    auth._inject_signature_to_request(request, signature)
    return request.headers["Authorization"]


print(json.dumps([sign(case) for case in json.loads(sys.argv[1])]))
