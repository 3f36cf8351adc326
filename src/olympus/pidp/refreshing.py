"""A refresh: new epoch keys everywhere, and with them perhaps a new descriptor.

1. Approve. Each operator does, at their own pIdP and in their own time.
2. Stage. With its seed, from the kit or from the peers' pieces, a pIdP derives the next keys and stores them.
3. Activate. Once every peer has answered under the staged keys, and a test signature verifies, the old keys go.

A pIdP that has activated answers under the same keys as one that has staged. So if one has activated, all others can,
and after any crash `advance` takes up from what is in the folder. Two rules keep that true when an approval ends:

- A pIdP drops staged keys only after every peer, still in the old epoch, has taken its recall.
- The first to activate does so on confirmations that are all approved, and that no recall has overtaken.
"""

from dataclasses import dataclass, replace

from olympus.crypto.framing import digest, frame
from olympus.crypto.shared_rsa import combine
from olympus.errors import AuthenticationFailed, Conflict, InvalidInput, ProtocolError, ServerUnavailable
from olympus.keys import backup
from olympus.keys.proposal import Proposal
from olympus.keys.seed import MasterSeed
from olympus.model import peer_messages as pm
from olympus.model.descriptor import Descriptor
from olympus.model.epoch import Epoch
from olympus.model.messages import Empty
from olympus.model.record import Bytes16
from olympus.model.routes import Q, R, Route
from olympus.model.succession import changes_tls
from olympus.pidp import peers
from olympus.pidp.context import Pidp
from olympus.pidp.folder import EpochState
from olympus.pidp.handover import hand_over
from olympus.pidp.replica import Replica
from olympus.pidp.storage.tables import APPROVALS, EPOCHS, NONCES, ONLY, Approval, EpochMark
from olympus.service.logs import audit
from olympus.service.store import Expiring, Store, Table, Transaction

_APPROVAL_SECONDS = 86400


class Turn(Expiring):
    """Written anew at each recall or approval, so that a step can tell that one came while it was asking its peers."""

    nonce: Bytes16


_TURNS = Table(NONCES.name, Turn)
_OWN_TURN = digest("refresh-approval")


@dataclass(frozen=True)
class Obstacle:
    text: str
    is_passing: bool
    """A peer does not answer, which it also does not for a moment when it has gone ahead."""


def check_approvable(replica: Replica, proposal: Proposal | None, seed: MasterSeed | None) -> None:
    state = replica.state
    target, index = proposal or state, state.keys.index
    if proposal is not None:
        proposal.check_follows(state.descriptor, state.dealing)
    if seed is None:
        if index not in state.keys.backup_pieces:
            raise InvalidInput(f"pIdP {index} keeps no backup of its seed; refresh it with --kit")
        if changes_tls(state.descriptor, target.descriptor):
            raise InvalidInput("while a TLS root is replaced no backup piece is sent; every operator needs --kit")
    elif seed.index_in(state.descriptor) != index:
        raise InvalidInput(f"this is the kit of pIdP {seed.index_in(state.descriptor)}, not of pIdP {index}")
    else:
        EpochState.derive(seed, target.descriptor, target.dealing, state.keys.epoch, replica.current.now())


def approve(replica: Replica, proposal: Proposal | None, seed: MasterSeed | None, by: str) -> None:
    """Without `seed`, the pIdP will ask its peers for their pieces."""
    replica.follow()
    check_approvable(replica, proposal, seed)
    state = replica.state
    target = (proposal or state).descriptor
    if replica.staged_state and replica.staged_state.descriptor.fingerprint() != target.fingerprint():
        withdraw(replica, by)

    approval = Approval(
        epoch=state.keys.epoch,
        fingerprint=target.fingerprint(),
        proposal=proposal,
        uses_backup=seed is None,
        expires_at=replica.current.now() + _APPROVAL_SECONDS,
    )
    with replica.changing() as tx:
        tx.put(APPROVALS, ONLY, approval)
        _turn(replica.current, tx, _OWN_TURN)
    audit("refresh.approved", by=by, epoch=state.counter + 1, revision=target.revision, kit=seed is not None)
    if seed is not None:
        try:
            _stage(replica, approval, seed)
        except ServerUnavailable as error:
            # The seed is not kept, so this approval could never be carried out.
            withdraw(replica, by)
            raise ServerUnavailable(f"nothing is approved, since a kit needs every peer to answer: {error}") from None


def withdraw(replica: Replica, by: str) -> bool:
    """Returns whether there was anything to withdraw. Too late once a pIdP has activated."""
    with replica.changing() as tx:
        counter, approval = replica.state.counter, tx.get(APPROVALS, ONLY)
        if replica.staged_state is None and (approval is None or approval.epoch != replica.state.keys.epoch):
            return False
        tx.delete(APPROVALS, ONLY)
    audit("refresh.withdrawn", by=by)
    try:
        _conclude(replica)
    except ServerUnavailable as error:
        raise ServerUnavailable(
            f"the approval is withdrawn, unless a peer has already activated; that stays open while {error}"
        ) from None
    if replica.state.counter != counter:
        raise Conflict("every operator had approved, so the refresh has taken effect")
    return True


def advance(replica: Replica) -> None:
    """Take every step that needs no waiting."""
    replica.follow()
    approval = replica.approval()
    if approval and approval.uses_backup and replica.staged is None and not waiting_for(replica):
        _stage(replica, approval, _seed_from_backup(replica, approval))
    _conclude(replica)


def outlooks(replica: Replica) -> dict[int, pm.Outlook | ServerUnavailable]:
    return _ask(replica, replica.current, pm.OUTLOOK, pm.OutlookRequest())


def waiting_for(replica: Replica) -> list[Obstacle]:
    """Why the approved refresh cannot go on."""
    approval, found = replica.approval(), []
    for peer, outlook in outlooks(replica).items():
        operator = f"the operator of {replica.state.descriptor.member(peer).url}"
        if isinstance(outlook, ServerUnavailable):
            found.append(Obstacle(str(outlook), True))
        elif outlook.approved is None:
            found.append(Obstacle(f"{operator} has not approved", False))
        elif approval and outlook.approved != approval.fingerprint:
            found.append(Obstacle(f"{operator} has approved another descriptor", False))
    return found


def give_outlook(pidp: Pidp, _sender: int, request: pm.OutlookRequest) -> pm.Outlook:
    if request.recall is not None:
        with pidp.store.transaction(ONLY) as tx:
            if _latest(tx) > pidp.epoch.counter:
                raise Conflict("it has activated the next epoch")
            _turn(pidp, tx, digest("refresh-recall", request.recall))
    approval = _approval(pidp)
    return pm.Outlook(next_nonce=pidp.next_nonce, approved=approval.fingerprint if approval else None)


def give_piece(pidp: Pidp, sender: int, request: pm.PieceRequest) -> pm.Piece:
    """The sender's own piece and no other, and only for the very refresh that this pIdP's administrator approved."""
    approval = _approval(pidp)
    if (
        approval is None
        or approval.fingerprint != request.fingerprint
        or (approval.proposal and changes_tls(pidp.descriptor, approval.proposal.descriptor))
        or _latest(pidp.store) > pidp.epoch.counter
    ):
        audit("refresh.piece_refused", peer=sender)
        raise AuthenticationFailed("this pIdP's administrator has approved no such refresh from the backup")
    audit("refresh.piece_given", peer=sender)
    return pm.Piece(piece=pidp.backup_pieces[sender])


def confirm(pidp: Pidp, _sender: int, _request: Empty) -> pm.Confirmation:
    return pm.Confirmation(
        endorsement=pidp.crypto.sign_as_pidp(pidp.descriptor.statement()),
        test_part=pidp.crypto.sign_share(_test_message(pidp.epoch)),
        stand=_stand(pidp, pidp.store),
    )


def _seed_from_backup(replica: Replica, approval: Approval) -> MasterSeed:
    pidp = replica.current
    given = peers.all_of(_ask(replica, pidp, pm.BACKUP_PIECE, pm.PieceRequest(fingerprint=approval.fingerprint)))
    seed = backup.recombine([pidp.backup_pieces.get(pidp.index, b""), *(each.piece for each in given.values())])
    if seed.identity_key().public_key != pidp.descriptor.member(pidp.index).identity_key:
        raise ProtocolError("the peers' backup pieces do not give this pIdP's seed; refresh it with --kit")
    return seed


def _stage(replica: Replica, approval: Approval, seed: MasterSeed) -> None:
    state, pidp = replica.state, replica.current
    if state.keys.epoch != approval.epoch or replica.staged is not None:
        return
    parts = {pidp.index: pidp.next_nonce} | {j: each.next_nonce for j, each in peers.all_of(outlooks(replica)).items()}
    counter, target = state.counter + 1, approval.proposal or state
    # The descriptor is in the nonce, so pIdPs that approved different ones get keys that do not fit together.
    nonce = digest("next-epoch-nonce", counter, approval.fingerprint, *(parts[i] for i in sorted(parts)))
    staged = EpochState.derive(seed, target.descriptor, target.dealing, Epoch(counter=counter, nonce=nonce), pidp.now())
    staged = staged if replica.keeps_backup else staged.without_backup()
    if not changes_tls(state.descriptor, staged.descriptor):
        hand_over(replica, staged)
    with replica.changing() as tx:
        standing = tx.get(APPROVALS, ONLY)
        is_wanted = standing is not None and standing.fingerprint == approval.fingerprint
        if not is_wanted or replica.state.keys.epoch != approval.epoch or replica.staged_state is not None:
            return
        replica.folder.stage(staged)
    audit("refresh.staged", epoch=counter)


def activate(replica: Replica) -> None:
    """If keys are staged here and at every peer."""
    pidp = replica.staged
    if pidp is None:
        return
    recalls = [digest("refresh-recall", _recall_tag(pidp, peer)) for peer in pidp.peers]
    turns = [pidp.store.get(_TURNS, key) for key in recalls]
    answers = {j: a for j, a in _ask(replica, pidp, pm.CONFIRM, Empty()).items() if isinstance(a, pm.Confirmation)}
    if len(answers) < len(pidp.peers):
        return
    answers[pidp.index] = confirm(pidp, pidp.index, Empty())
    descriptor = pidp.descriptor.replace(signatures=tuple(answers[i].endorsement for i in sorted(answers)))
    if not descriptor.is_endorsed_by(descriptor.pidps):
        raise ProtocolError("a peer's signature on the descriptor is wrong")
    combine(descriptor.signing_key.public_key, _test_message(pidp.epoch), [a.test_part for a in answers.values()])
    # The database has the decision before the folder has, so that no process takes a recall after it.
    with pidp.store.transaction(ONLY) as tx:
        stands = {_stand(pidp, tx), *(answer.stand for answer in answers.values())}
        if "active" not in stands and ("unapproved" in stands or turns != [tx.get(_TURNS, key) for key in recalls]):
            return
        tx.put(EPOCHS, ONLY, EpochMark(counter=max(_latest(tx), pidp.epoch.counter)))
    with replica.changing():
        if replica.staged_state is None or replica.staged_state.keys.epoch != pidp.epoch:
            return
        replica.folder.activate(replica.staged_state.replace(descriptor=descriptor))
    audit("refresh.activated", epoch=pidp.epoch.counter, revision=descriptor.revision)


def _conclude(replica: Replica) -> None:
    """Staged keys come into use or, if their approval was withdrawn or has expired, go."""
    staged = replica.staged
    if staged is None or _stand(staged, replica.store) != "unapproved":
        activate(replica)
        return
    try:
        _recall(replica, staged)
    except ServerUnavailable:
        activate(replica)
        if replica.staged is not None:
            raise


def _recall(replica: Replica, staged: Pidp) -> None:
    turn = replica.store.get(_TURNS, _OWN_TURN)
    if _stand(staged, replica.store) != "unapproved":
        return
    for peer in staged.peers:
        request = pm.OutlookRequest(recall=_recall_tag(staged, peer))
        peers.all_of(_ask(replica, replica.current, pm.OUTLOOK, request, [peer]))
    with replica.changing() as tx:
        is_same = replica.staged_state is not None and replica.staged_state.keys.epoch == staged.epoch
        if not is_same or _stand(staged, tx) != "unapproved" or tx.get(_TURNS, _OWN_TURN) != turn:
            return
        replica.folder.unstage()
    audit("refresh.unstaged", epoch=staged.epoch.counter)


def _recall_tag(staged: Pidp, peer: int) -> bytes:
    """A stolen copy lacks the staged keys, so it cannot hold up its own cure with recalls."""
    return staged.crypto.peer_mac(peer, frame("refresh-recall"))


def _turn(pidp: Pidp, tx: Transaction, key: bytes) -> None:
    tx.put(_TURNS, key, Turn(nonce=pidp.random(16), expires_at=pidp.now() + _APPROVAL_SECONDS))


def _stand(staged: Pidp, source: Store | Transaction) -> pm.Stand:
    if _latest(source) >= staged.epoch.counter:
        return "active"
    approval = source.get(APPROVALS, ONLY)
    approved = approval and (approval.epoch.counter + 1, approval.fingerprint)
    return "approved" if approved == (staged.epoch.counter, staged.descriptor.fingerprint()) else "unapproved"


def _latest(source: Store | Transaction) -> int:
    mark = source.get(EPOCHS, ONLY)
    return mark.counter if mark else 0


def _ask(
    replica: Replica, pidp: Pidp, route: Route[Q, R], request: Q, only: list[int] | None = None
) -> dict[int, R | ServerUnavailable]:
    """A peer that is moving may be at either address."""
    answers = peers.ask(pidp, route, request, only)
    for other in replica.descriptors:
        if silent := [j for j, a in answers.items() if isinstance(a, ServerUnavailable) and _moves(pidp, other, j)]:
            answers |= peers.ask(replace(pidp, descriptor=other), route, request, silent)
    return answers


def _moves(pidp: Pidp, other: Descriptor, peer: int) -> bool:
    return other.member(peer).peer_url != pidp.descriptor.member(peer).peer_url


def _approval(pidp: Pidp) -> Approval | None:
    found = pidp.store.get(APPROVALS, ONLY)
    return found if found and found.epoch == pidp.epoch else None


def _test_message(epoch: Epoch) -> bytes:
    """A frame begins with a zero byte, so this is no token."""
    return frame("refresh-test", epoch.counter, epoch.nonce)
