package desk;

import graphql.GraphQLError;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.springframework.graphql.data.method.annotation.Argument;
import org.springframework.graphql.data.method.annotation.ContextValue;
import org.springframework.graphql.data.method.annotation.GraphQlExceptionHandler;
import org.springframework.graphql.data.method.annotation.MutationMapping;
import org.springframework.graphql.data.method.annotation.QueryMapping;
import org.springframework.graphql.data.method.annotation.SubscriptionMapping;
import org.springframework.graphql.execution.ErrorType;
import org.springframework.security.access.prepost.PreAuthorize;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.core.GrantedAuthority;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.stereotype.Controller;
import reactor.core.publisher.Flux;

@Controller
public class DeskController {
  public record Account(String name, List<String> authorities) {}

  public record Room(String id, String name, double area, String doorCode) {}

  static class Unavailable extends RuntimeException {
    Unavailable(String message) {
      super(message);
    }
  }

  static final Room ATTIC = new Room("1", "Attic", 10.0, "4711");
  static final Room CELLAR = new Room("2", "Cellar", 22.5, "0815");

  @QueryMapping
  public Account me() {
    var authentication = SecurityContextHolder.getContext().getAuthentication();
    if (authentication instanceof UsernamePasswordAuthenticationToken user) {
      var authorities = user.getAuthorities().stream().map(GrantedAuthority::getAuthority);
      return new Account(user.getName(), authorities.sorted().toList());
    }
    return null;
  }

  @QueryMapping
  public List<Room> rooms() {
    return List.of(ATTIC, CELLAR);
  }

  @QueryMapping
  public Room room(@Argument String id) {
    return rooms().stream()
        .filter(room -> room.id().equals(id))
        .findFirst()
        .orElseThrow(() -> new Unavailable("There is no room " + id + "."));
  }

  @QueryMapping
  public String tenant(@ContextValue(required = false) String tenant) {
    return tenant;
  }

  @QueryMapping
  public String greeting(Locale locale) {
    return locale.getLanguage().equals("de") ? "Grüß Gott" : "Hello";
  }

  @QueryMapping
  @PreAuthorize("hasRole('STAFF')")
  public int takings() {
    return 1200;
  }

  @QueryMapping
  public int broken() {
    throw new IllegalStateException("No handler takes this.");
  }

  @MutationMapping
  @PreAuthorize("hasRole('GUEST')")
  public Room book(@Argument String id, @Argument int guests) {
    if (guests > 4) {
      throw new Unavailable("No room holds " + guests + " guests.");
    }
    return room(id);
  }

  @MutationMapping
  public Room cancel(@Argument String id) {
    throw new Unavailable("Room " + id + " is not booked.");
  }

  /** The attic's stream ends well, and the cellar's fails after its first event. */
  @SubscriptionMapping
  public Flux<Room> doorOpened(@Argument String id) {
    var room = room(id);
    if (room == ATTIC) {
      return Flux.just(room, room);
    }
    return Flux.just(room).concatWith(Flux.error(new Unavailable("The sensor is gone.")));
  }

  @SubscriptionMapping
  @PreAuthorize("hasRole('STAFF')")
  public Flux<String> alarms() {
    return Flux.just("Smoke");
  }

  /** An error that is built without the field's environment has no path. */
  @GraphQlExceptionHandler
  public GraphQLError handle(Unavailable exception) {
    return GraphQLError.newError()
        .errorType(ErrorType.BAD_REQUEST)
        .message(exception.getMessage())
        .extensions(Map.of("code", "UNAVAILABLE_ROOM"))
        .build();
  }
}
