"""Times OpenCV's ArUco detector on one thread; prints what `crowdtable detect --json` would.

Usage: opencv_peer.py IMAGE DICTIONARY REPEATS
"""
import json
import sys
import time

import cv2


def main(image: str, dictionary: str, repeats: int) -> None:
    cv2.setNumThreads(1)
    settings = cv2.aruco.DetectorParameters()
    settings.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX
    codes = cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, dictionary))
    detector = cv2.aruco.ArucoDetector(codes, settings)
    grey = cv2.imread(image, cv2.IMREAD_GRAYSCALE)
    times: list[float] = []
    for _ in range(repeats):
        start = time.perf_counter()
        outlines, ids, _ = detector.detectMarkers(grey)
        times.append(1e3 * (time.perf_counter() - start))
    markers = [
        {"id": int(number), "corners": outline.reshape(4, 2).tolist()}
        for number, outline in zip([] if ids is None else ids.ravel(), outlines)
    ]
    print(json.dumps({"detect_ms": min(times), "markers": markers}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
